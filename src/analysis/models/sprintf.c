/* Formatted output to memory. */
#include "prelude.h"

#define OWN ARGUMENTS_AFTER(format)
#define GIVEN ARGUMENTS_IN(list)

#define UNBOUNDED(name, arguments, ...) \
    int name(char *to, __VA_ARGS__) \
    { \
        size_t length = __besom_format(format, arguments); \
        __besom_write_string(to, length); \
        return length; \
    }

UNBOUNDED(sprintf, OWN, const char *format, ...)
UNBOUNDED(vsprintf, GIVEN, const char *format, va_list list)
UNBOUNDED(__sprintf_chk, OWN, int level, size_t room, const char *format, ...)
UNBOUNDED(__vsprintf_chk, GIVEN, int level, size_t room, const char *format, va_list list)

/* The buffer must have the stated size however short the output is, as _FORTIFY_SOURCE demands. The length is not
 * compared with the size: it is often an estimate, and a path that tests one can show no fault. */
#define BOUNDED(name, arguments, ...) \
    int name(char *to, size_t size, __VA_ARGS__) \
    { \
        size_t length = __besom_format(format, arguments); \
        if (size) { \
            __besom_write_string(to, size - 1); \
            __besom_write_string(to, __besom_estimate(0, size - 1)); \
        } \
        return length > INT_MAX ? -1 : (int)length; \
    }

BOUNDED(snprintf, OWN, const char *format, ...)
BOUNDED(vsnprintf, GIVEN, const char *format, va_list list)
BOUNDED(__snprintf_chk, OWN, int level, size_t room, const char *format, ...)
BOUNDED(__vsnprintf_chk, GIVEN, int level, size_t room, const char *format, va_list list)

#define ALLOCATING(name, arguments, ...) \
    int name(char **result, __VA_ARGS__) \
    { \
        size_t length = __besom_format(format, arguments); \
        char *text = malloc(length + 1); \
        if (!text) \
            return errno = ENOMEM, -1; \
        __besom_write_string(text, length); \
        *result = text; \
        return length; \
    }

ALLOCATING(asprintf, OWN, const char *format, ...)
ALLOCATING(vasprintf, GIVEN, const char *format, va_list list)
ALLOCATING(__asprintf_chk, OWN, int level, const char *format, ...)
ALLOCATING(__vasprintf_chk, GIVEN, int level, const char *format, va_list list)
