/* <wchar.h>: strings and arrays of wide characters. */
#include "prelude.h"
#include "wide.h"

#if __SIZEOF_WCHAR_T__ == 4
void __besom_fill_wide(wchar_t *to, wchar_t character, size_t count);

size_t wcslen(const wchar_t *text)
{
    return wide_length(text, SIZE_MAX);
}

size_t wcsnlen(const wchar_t *text, size_t limit)
{
    return wide_length(text, limit);
}

#define COPY(name, copy, result, ...) \
    wchar_t *name(wchar_t *to, const wchar_t *from, size_t count, ##__VA_ARGS__) \
    { \
        copy(to, from, BYTES(count)); \
        return result; \
    }

COPY(wmemcpy, memcpy, to)
COPY(wmemmove, memmove, to)
COPY(wmempcpy, memcpy, to + count)
COPY(__wmemcpy_chk, memcpy, to, size_t room)
COPY(__wmemmove_chk, memmove, to, size_t room)

wchar_t *wmemset(wchar_t *to, wchar_t character, size_t count)
{
    __besom_fill_wide(to, character, count);
    return to;
}

/* Copies at most `limit` characters and terminates them. A string that is taken on trust is also taken to fit. */
static wchar_t *append(wchar_t *to, const wchar_t *from, size_t limit)
{
    long length = MEASURE(from, limit);
    if (length < 0) {
        *to = 0;
        __besom_clobber(to);
        return to + __besom_estimate_count(LONGEST_WIDE);
    }
    memcpy(to, from, length * sizeof *to);
    to[length] = 0;
    return to + length;
}

wchar_t *wcpcpy(wchar_t *to, const wchar_t *from)
{
    return append(to, from, SIZE_MAX);
}

wchar_t *wcscpy(wchar_t *to, const wchar_t *from)
{
    append(to, from, SIZE_MAX);
    return to;
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t limit)
{
    long used = MEASURE(to, SIZE_MAX);
    if (used >= 0) {
        append(to + used, from, limit);
    } else {
        MEASURE(from, limit);
        __besom_clobber(to);
    }
    return to;
}

wchar_t *wcscat(wchar_t *to, const wchar_t *from)
{
    return wcsncat(to, from, SIZE_MAX);
}

wchar_t *wcpncpy(wchar_t *to, const wchar_t *from, size_t count)
{
    __besom_writable(to, BYTES(count));
    long length = MEASURE(from, count);
    if (length < 0) {
        __besom_forget(to, count * sizeof *to);
        return to + __besom_estimate_count(count);
    }
    memcpy(to, from, length * sizeof *to);
    return memset(to + length, 0, (count - length) * sizeof *to);
}

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t count)
{
    wcpncpy(to, from, count);
    return to;
}

wchar_t *wcsdup(const wchar_t *text)
{
    long known = MEASURE(text, SIZE_MAX);
    size_t length = known >= 0 ? known : __besom_estimate_count(LONGEST_WIDE);
    wchar_t *copy = malloc((length + 1) * sizeof *copy);
    if (!copy)
        return copy;
    WRITE_WIDE(copy, length);
    return known >= 0 ? memcpy(copy, text, length * sizeof *copy) : copy;
}

#define ORDER __besom_estimate(INT_MIN, INT_MAX)
#define COMPARE(name, limit, ...) \
    int name(const wchar_t *left, const wchar_t *right, ##__VA_ARGS__) \
    { \
        MEASURE(left, limit); \
        MEASURE(right, limit); \
        return ORDER; \
    }

COMPARE(wcscmp, SIZE_MAX)
COMPARE(wcscasecmp, SIZE_MAX)
COMPARE(wcscoll, SIZE_MAX)
COMPARE(wcsncmp, limit, size_t limit)
COMPARE(wcsncasecmp, limit, size_t limit)

int wmemcmp(const wchar_t *left, const wchar_t *right, size_t count)
{
    __besom_read(left, BYTES(count));
    __besom_read(right, BYTES(count));
    return ORDER;
}

/* Null, or one of the first `count` places. */
#define SOMEWHERE(start, count) \
    ({ \
        long place = __besom_estimate(-1, (long)(count) - 1); \
        place < 0 ? NULL : (wchar_t *)(start) + place; \
    })

#define FIND_CHARACTER(name) \
    wchar_t *name(const wchar_t *text, wchar_t character) \
    { \
        size_t length = wcslen(text); \
        return character ? SOMEWHERE(text, length) : (wchar_t *)text + length; \
    }

FIND_CHARACTER(wcschr)
FIND_CHARACTER(wcsrchr)

wchar_t *wmemchr(const wchar_t *from, wchar_t character, size_t count)
{
    __besom_read(from, BYTES(count));
    return SOMEWHERE(from, count);
}

wchar_t *wcsstr(const wchar_t *text, const wchar_t *part)
{
    size_t length = wcslen(text), part_length = wcslen(part);
    return part_length > length ? NULL : SOMEWHERE(text, length - part_length + 1);
}

wchar_t *wcspbrk(const wchar_t *text, const wchar_t *set)
{
    READ_WIDE(set);
    return SOMEWHERE(text, wcslen(text));
}

#define SPAN(name) \
    size_t name(const wchar_t *text, const wchar_t *set) \
    { \
        READ_WIDE(set); \
        return __besom_estimate_count(wcslen(text)); \
    }

SPAN(wcsspn)
SPAN(wcscspn)

/* glibc clears the position at the end, and gives null for a position that is cleared. */
wchar_t *wcstok(wchar_t *text, const wchar_t *separators, wchar_t **rest)
{
    if (!text && !(text = *rest))
        return errno = EINVAL, NULL;
    READ_WIDE(separators);
    size_t length = wcslen(text), end = __besom_estimate_count(length);
    *rest = __besom_estimate(0, 1) ? NULL : text + __besom_estimate(end, length);
    if (!end)
        return NULL;
    text[end] = 0;
    return text + __besom_estimate_count(end - 1);
}

#define PARSE(name, type, ...) \
    type name(const wchar_t *text, wchar_t **end, ##__VA_ARGS__) \
    { \
        size_t length = wcslen(text); \
        if (end) \
            *end = (wchar_t *)text + __besom_estimate_count(length); \
        MAY_SET_ERRNO(); \
        return WIDE_ESTIMATE(); \
    }

PARSE(wcstol, long, int base)
PARSE(wcstoul, unsigned long, int base)
PARSE(wcstoll, long long, int base)
PARSE(wcstoull, unsigned long long, int base)
PARSE(__isoc23_wcstol, long, int base)
PARSE(__isoc23_wcstoul, unsigned long, int base)
PARSE(wcstof, float)
PARSE(wcstod, double)
PARSE(wcstold, long double)
#endif
