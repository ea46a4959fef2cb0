/* Formatted output to streams and logs. */
#include "prelude.h"
#include "formats.h"
#include "streams.h"

#define PRINT(name, target, arguments, ...) \
    int name(__VA_ARGS__) \
    { \
        target; \
        __besom_print(format, arguments, NATIVE); \
        MAY_SET_ERRNO(); \
        return __besom_estimate(-1, INT_MAX); \
    }

PRINT(printf, , OWN, const char *format, ...)
PRINT(vprintf, , GIVEN, const char *format, va_list list)
PRINT(dprintf, , OWN, int descriptor, const char *format, ...)
PRINT(vdprintf, , GIVEN, int descriptor, const char *format, va_list list)
PRINT(fprintf, TRANSFER(stream), OWN, FILE *stream, const char *format, ...)
PRINT(vfprintf, TRANSFER(stream), GIVEN, FILE *stream, const char *format, va_list list)
PRINT(__printf_chk, , OWN, int level, const char *format, ...)
PRINT(__vprintf_chk, , GIVEN, int level, const char *format, va_list list)
PRINT(__dprintf_chk, , OWN, int descriptor, int level, const char *format, ...)
PRINT(__vdprintf_chk, , GIVEN, int descriptor, int level, const char *format, va_list list)
PRINT(__fprintf_chk, TRANSFER(stream), OWN, FILE *stream, int level, const char *format, ...)
PRINT(__vfprintf_chk, TRANSFER(stream), GIVEN, FILE *stream, int level, const char *format, va_list list)

#define LOG(name, arguments, ...) \
    void name(__VA_ARGS__) { __besom_format(format, arguments); MAY_SET_ERRNO(); }

LOG(syslog, OWN, int priority, const char *format, ...)
LOG(vsyslog, GIVEN, int priority, const char *format, va_list list)
LOG(__syslog_chk, OWN, int priority, int level, const char *format, ...)
LOG(__vsyslog_chk, GIVEN, int priority, int level, const char *format, va_list list)

int puts(const char *text)
{
    READ_STRING(text);
    MAY_SET_ERRNO();
    return __besom_between(-1, INT_MAX);
}

#define PUT(name) \
    int name(int character) { MAY_SET_ERRNO(); return __besom_estimate(-1, 255); }

PUT(putchar)
PUT(putchar_unlocked)
