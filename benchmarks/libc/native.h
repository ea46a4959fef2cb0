/* The macros of a case as the compiler sees them. */
#include "common.h"
#include "fixtures.h"

extern void (*const cases[])(void);

void *make_block(const char *name, const void *source, size_t size);
void *free_block(void *block, size_t size);
void name_block(const char *name, const void *start, size_t size);
void check_blocks(void);
size_t heap_size(void);

void report(const char *format, ...);
void after_call(int error_number);
void see_value(const char *expression, int is_pointer, long value);
void see_block(const char *expression, const void *start, size_t size, size_t unit);

#define BLOCK(name, type, source, size) type *name = make_block(#name, source, size)
#define FREED_BLOCK(name, type, source, size) type *name = free_block(make_block(#name, source, size), size)

#define HANDLE(name, opening) \
    __auto_type name = opening; \
    GIVEN(name)

#define KNOWN(name) name_block(#name, name, 0)
#define DESCRIPTOR(number, making) (dup2(making, number), number)
#define WITH_INPUT(making) (making, "input")
#define WORLD(...) __VA_ARGS__

#define CALL(call) \
    __auto_type r = RESULT(call); \
    int error_number = errno; \
    after_call(error_number)

/* AddressSanitizer replaces some functions, so results are taken from the run without it. */
#if __has_feature(address_sanitizer)
#define OBSERVE(...)
#else
#define OBSERVE(...) report("observing"); __VA_ARGS__ report("observed")
#endif

#define RELEASE(owns, ...) \
    do { \
        size_t held = heap_size() + (owns); \
        __VA_ARGS__; \
        if (heap_size() < held) \
            report("released"); \
    } while (0)

/* Each reports C conditions that hold now. */
#define POINTER_CLASS 5
#define SEE(value) see_value(#value, __builtin_classify_type(value) == POINTER_CLASS, (long)(value))
#define SEE_BLOCK(start, size, unit) see_block(#start, start, size, unit)
#define SEE_STRING(start) SEE_BLOCK(start, strlen(start) + 1, 1)
#define SEE_WIDE(start) SEE_BLOCK(start, (wcslen(start) + 1) * sizeof(wchar_t), sizeof(wchar_t))
