/* <string.h> and <strings.h>: lengths and comparisons. */
#include "prelude.h"

size_t strnlen(const char *text, size_t limit)
{
    return __besom_string_length(text, limit);
}

#define COMPARE(name) \
    int name(const void *left, const void *right, size_t size) { return __besom_compare(left, right, size); }

COMPARE(memcmp)
COMPARE(bcmp)

int strcmp(const char *left, const char *right)
{
    return __besom_compare_strings(left, right, SIZE_MAX);
}

int strncmp(const char *left, const char *right, size_t limit)
{
    return __besom_compare_strings(left, right, limit);
}

int strncasecmp(const char *left, const char *right, size_t limit)
{
    __besom_string_length(left, limit);
    __besom_string_length(right, limit);
    return __besom_estimate(INT_MIN, INT_MAX);
}

#define COLLATE(name) \
    int name(const char *left, const char *right) \
    { \
        READ_STRING(left); \
        READ_STRING(right); \
        return __besom_estimate(INT_MIN, INT_MAX); \
    }

COLLATE(strcasecmp)
COLLATE(strcoll)
COLLATE(strverscmp)

size_t strxfrm(char *to, const char *from, size_t size)
{
    READ_STRING(from);
    size_t length = __besom_estimate(0, LONG_MAX);
    if (length < size)
        __besom_write_string(to, length);
    else if (size)
        __besom_write(to, size);
    return length;
}
