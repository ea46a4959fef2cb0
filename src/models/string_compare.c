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

/* A match tells how long the other string is. That is worth a fork for a constant or a prefix. */
#define COMPARE_STRINGS(name, compare, limit, is_telling, ...) \
    int name(const char *left, const char *right, ##__VA_ARGS__) \
    { \
        int order = compare(left, right, limit); \
        if (__besom_is_result_used() && (is_telling) && !order) \
            __besom_equal_strings(left, right, limit); \
        return order; \
    }

#define HAS_CONSTANT (__besom_is_static(left) || __besom_is_static(right))

COMPARE_STRINGS(strcmp, __besom_compare_strings, SIZE_MAX, HAS_CONSTANT)
COMPARE_STRINGS(strcasecmp, __besom_compare_folded, SIZE_MAX, HAS_CONSTANT)
COMPARE_STRINGS(strncmp, __besom_compare_strings, limit, 1, size_t limit)
COMPARE_STRINGS(strncasecmp, __besom_compare_folded, limit, 1, size_t limit)

#define COLLATE(name) \
    int name(const char *left, const char *right) \
    { \
        READ_STRING(left); \
        READ_STRING(right); \
        return __besom_estimate(INT_MIN, INT_MAX); \
    }

COLLATE(strcoll)
COLLATE(strverscmp)

size_t strxfrm(char *to, const char *from, size_t size)
{
    READ_STRING(from);
    size_t length = __besom_estimate(0, LONG_MAX);
    __besom_writable(to, size);
    if (length < size)
        __besom_write_string(to, length);
    else
        __besom_forget(to, size);
    return length;
}
