/* Formatted output to memory. */
#include "prelude.h"
#include "formats.h"

#define EOVERFLOW 75

/* Whether the result cannot hold the length. A plain test would cost both branches their findings, since the length is
 * often an estimate. */
static int overflows(size_t length)
{
    if (__besom_highest(length) <= INT_MAX)
        return 0;
    if (!RARELY())
        return __besom_given_order(length, INT_MAX), 0;
    __besom_given_order(INT_MAX + (size_t)1, length);
    errno = EOVERFLOW;
    return 1;
}

/* Linux has no result for a failure, and no string of that length. */
#define PRINT(name, size, arguments, ...) \
    int name(char *to, __VA_ARGS__) \
    { \
        size_t length = __besom_print(format, arguments, NATIVE, to, (size_t)(size)); \
        if (!__besom_is_result_used() || !overflows(length)) \
            return length; \
        return NATIVE == KERNEL ? INT_MAX : -1; \
    }

PRINT(sprintf, SIZE_MAX, OWN, const char *format, ...)
PRINT(vsprintf, SIZE_MAX, GIVEN, const char *format, va_list list)
PRINT(__sprintf_chk, SIZE_MAX, OWN, int level, size_t room, const char *format, ...)
PRINT(__vsprintf_chk, SIZE_MAX, GIVEN, int level, size_t room, const char *format, va_list list)
PRINT(snprintf, size, OWN, size_t size, const char *format, ...)
PRINT(vsnprintf, size, GIVEN, size_t size, const char *format, va_list list)
PRINT(__snprintf_chk, size, OWN, size_t size, int level, size_t room, const char *format, ...)
PRINT(__vsnprintf_chk, size, GIVEN, size_t size, int level, size_t room, const char *format, va_list list)

/* After a failure some libraries leave the pointer alone, and others clear it. */
#define ALLOCATING(name, arguments, ...) \
    int name(char **result, __VA_ARGS__) \
    { \
        size_t length = __besom_print(format, arguments, STANDARD, NULL, (size_t)0); \
        char *text = overflows(length) ? NULL : malloc(length + 1); \
        if (!text) { \
            if (RARELY()) \
                *result = NULL; \
            return -1; \
        } \
        WRITE_OUTPUT(text, length, STANDARD); \
        *result = text; \
        return length; \
    }

ALLOCATING(asprintf, OWN, const char *format, ...)
ALLOCATING(vasprintf, GIVEN, const char *format, va_list list)
ALLOCATING(__asprintf_chk, OWN, int level, const char *format, ...)
ALLOCATING(__vasprintf_chk, GIVEN, int level, const char *format, va_list list)
