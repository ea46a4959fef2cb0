/* Linux's formatted output. */
#include "kernel.h"

#define PRINTK(name) \
    int name(const char *format, ...) \
    { \
        __besom_format(format, ARGUMENTS_AFTER(format)); \
        return __besom_estimate(0, INT_MAX); \
    }

PRINTK(printk)
PRINTK(_printk)
PRINTK(_printk_deferred)

#define LOG(name, ...) \
    void name(__VA_ARGS__ const char *format, ...) { __besom_format(format, ARGUMENTS_AFTER(format)); }

LOG(__warn_printk)
LOG(_dev_crit, const void *device,)
LOG(_dev_err, const void *device,)
LOG(_dev_warn, const void *device,)
LOG(_dev_notice, const void *device,)
LOG(_dev_info, const void *device,)
DOES_NOTHING(dump_stack, void)

#define COUNTING(name, arguments, ...) \
    int name(char *to, size_t size, const char *format, __VA_ARGS__) \
    { \
        __besom_format(format, arguments); \
        if (!size) \
            return 0; \
        size_t kept = __besom_estimate(0, size - 1); \
        __besom_write(to, size); \
        __besom_write_string(to, kept); \
        return kept; \
    }

COUNTING(scnprintf, ARGUMENTS_AFTER(format), ...)
COUNTING(vscnprintf, ARGUMENTS_IN(list), va_list list)

#define ALLOCATING(name, arguments, effect, ...) \
    char *name(__VA_ARGS__) \
    { \
        size_t length = __besom_format(format, arguments); \
        char *text = ALLOCATE_FILLED(length + 1, flags, 0); \
        if (text) \
            __besom_write_string(text, length); \
        effect; \
        return text; \
    }

ALLOCATING(kasprintf, ARGUMENTS_AFTER(format), , gfp_t flags, const char *format, ...)
ALLOCATING(kvasprintf, ARGUMENTS_IN(list), , gfp_t flags, const char *format, va_list list)
ALLOCATING(devm_kasprintf, ARGUMENTS_AFTER(format), __besom_keep(text), void *device, gfp_t flags, const char *format, ...)
