/* Linux's formatted output. */
#include "kernel.h"
#include "formats.h"

#define PRINTK(name, arguments, ...) \
    int name(const char *format, __VA_ARGS__) \
    { \
        __besom_print(format, arguments, KERNEL); \
        return __besom_estimate(0, INT_MAX); \
    }

PRINTK(printk, OWN, ...)
PRINTK(_printk, OWN, ...)
PRINTK(_printk_deferred, OWN, ...)
PRINTK(vprintk, GIVEN, va_list list)

#define LOG(name, effect, ...) \
    void name(__VA_ARGS__ const char *format, ...) { __besom_print(format, OWN, KERNEL); effect; }

LOG(__warn_printk, )
LOG(_dev_emerg, , const void *device,)
LOG(_dev_alert, , const void *device,)
LOG(_dev_crit, , const void *device,)
LOG(_dev_err, , const void *device,)
LOG(_dev_warn, , const void *device,)
LOG(_dev_notice, , const void *device,)
LOG(_dev_info, , const void *device,)
LOG(seq_printf, __besom_use(file), void *file,)

#define COUNTING(name, size, arguments, ...) \
    int name(char *to, __VA_ARGS__) \
    { \
        __besom_print(format, arguments, KERNEL, to, (size_t)(size)); \
        if (!(size)) \
            return 0; \
        return __besom_hazards(format, KERNEL) & MAY_PRINT_ZERO ? __besom_estimate_count((size) - 1) : strlen(to); \
    }

COUNTING(scnprintf, size, OWN, size_t size, const char *format, ...)
COUNTING(vscnprintf, size, GIVEN, size_t size, const char *format, va_list list)
COUNTING(sysfs_emit, PAGE_SIZE, OWN, const char *format, ...)

#define ALLOCATING(name, arguments, owned, ...) \
    char *name(__VA_ARGS__) \
    { \
        size_t length = __besom_print(format, arguments, KERNEL); \
        char *text = allocate(length + 1, FOR_COPY(flags), FAMILY_SLAB); \
        if (text) \
            WRITE_OUTPUT(text, length, KERNEL); \
        return owned(text); \
    }

ALLOCATING(kasprintf, OWN, , gfp_t flags, const char *format, ...)
ALLOCATING(kvasprintf, GIVEN, , gfp_t flags, const char *format, va_list list)
ALLOCATING(devm_kasprintf, OWN, managed, void *device, gfp_t flags, const char *format, ...)
ALLOCATING(devm_kvasprintf, GIVEN, managed, void *device, gfp_t flags, const char *format, va_list list)
