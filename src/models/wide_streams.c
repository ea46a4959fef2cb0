/* <wchar.h>: input, output and formats. */
#include "prelude.h"
#include "formats.h"
#include "streams.h"
#include "wide.h"

#if __SIZEOF_WCHAR_T__ == 4
#define GET(name, source, ...) \
    wint_t name(__VA_ARGS__) { source; MAY_SET_ERRNO(); return NOTE_READ(__besom_between(-1, INT_MAX)); }

GET(getwchar, , void)
GET(getwc, TRANSFER(stream), FILE *stream)
GET(fgetwc, TRANSFER(stream), FILE *stream)

#define PUT(name, target, ...) \
    wint_t name(wchar_t character, ##__VA_ARGS__) \
    { \
        target; \
        MAY_SET_ERRNO(); \
        return __besom_estimate(INT_MIN, INT_MAX); \
    }

PUT(putwchar, )
PUT(putwc, TRANSFER(stream), FILE *stream)
PUT(fputwc, TRANSFER(stream), FILE *stream)
PUT(ungetwc, (TRANSFER(stream), NOTE_READ(0)), FILE *stream)

wchar_t *fgetws(wchar_t *to, int size, FILE *stream)
{
    TRANSFER(stream);
    MAY_SET_ERRNO();
    if (size <= 0)
        return NULL;
    if (EITHER()) {
        if (RARELY())
            __besom_forget(to, (size - 1) * sizeof *to);
        return NOTE_READ(EOF), NULL;
    }
    __besom_write(to, size * sizeof *to);
    to[__besom_count(size - 1)] = 0;
    return NOTE_READ(0), to;
}

int fputws(const wchar_t *text, FILE *stream)
{
    READ_WIDE(text);
    TRANSFER(stream);
    MAY_SET_ERRNO();
    return __besom_between(-1, INT_MAX);
}

int fwide(FILE *stream, int mode)
{
    __besom_use(stream);
    return __besom_estimate(-1, 1);
}

#define PRINT(name, target, arguments, ...) \
    int name(__VA_ARGS__) \
    { \
        target; \
        __besom_print((const char *)format, arguments, WIDE); \
        MAY_SET_ERRNO(); \
        return __besom_estimate(-1, INT_MAX); \
    }

PRINT(wprintf, , OWN, const wchar_t *format, ...)
PRINT(vwprintf, , GIVEN, const wchar_t *format, va_list list)
PRINT(fwprintf, TRANSFER(stream), OWN, FILE *stream, const wchar_t *format, ...)
PRINT(vfwprintf, TRANSFER(stream), GIVEN, FILE *stream, const wchar_t *format, va_list list)

/* Unlike `snprintf` it fails if the output does not fit, and may then leave no terminator. */
static int print(wchar_t *to, size_t size, const char *format, void *arguments)
{
    size_t length = __besom_print(format, arguments, WIDE);
    __besom_forget(to, BYTES(size));
    MAY_SET_ERRNO();
    if (length >= size || (__besom_hazards(format, WIDE) & MAY_FAIL_TO_CONVERT && RARELY()))
        return -1;
    to[length] = 0;
    return length;
}

int swprintf(wchar_t *to, size_t size, const wchar_t *format, ...)
{
    return print(to, size, (const char *)format, OWN);
}

int vswprintf(wchar_t *to, size_t size, const wchar_t *format, va_list list)
{
    return print(to, size, (const char *)format, GIVEN);
}

#define READ(name, source, ...) \
    int name(__VA_ARGS__ const wchar_t *format, ...) \
    { \
        source; \
        return NOTE_READ(scan(format, OWN, WIDE, NULL, LONGEST_WORD)); \
    }
#define PARSE(name) \
    int name(const wchar_t *text, const wchar_t *format, ...) \
    { \
        return scan(format, OWN, WIDE, text, wide_length(text, SIZE_MAX)); \
    }

READ(wscanf, )
READ(__isoc99_wscanf, )
READ(__isoc23_wscanf, )
READ(fwscanf, TRANSFER(stream), FILE *stream,)
READ(__isoc99_fwscanf, TRANSFER(stream), FILE *stream,)
READ(__isoc23_fwscanf, TRANSFER(stream), FILE *stream,)
PARSE(swscanf)
PARSE(__isoc99_swscanf)
PARSE(__isoc23_swscanf)
#endif
