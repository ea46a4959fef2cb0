/* <string.h>: searching. Whether and where something is found is an estimate. */
#include "prelude.h"

/* Null, or one of the first `count` places. */
#define SOMEWHERE(start, count) \
    ({ \
        long place = __besom_estimate(-1, (long)(count) - 1); \
        place < 0 ? NULL : (char *)(start) + place; \
    })

#define FIND_CHARACTER(name) \
    char *name(const char *text, int character) \
    { \
        size_t length = strlen(text); \
        return (char)character ? SOMEWHERE(text, length) : (char *)text + length; \
    }

FIND_CHARACTER(strchr)
FIND_CHARACTER(strrchr)
FIND_CHARACTER(index)
FIND_CHARACTER(rindex)

char *strchrnul(const char *text, int character)
{
    return (char *)text + __besom_estimate(0, strlen(text));
}

void *memchr(const void *from, int byte, size_t size)
{
    /* The search for a terminator may be given more than the block's size. */
    if (!(char)byte) {
        size_t length = __besom_string_length(from, size);
        return length < size ? (char *)from + length : NULL;
    }
    __besom_read(from, size);
    return SOMEWHERE(from, size);
}

void *memrchr(const void *from, int byte, size_t size)
{
    __besom_read(from, size);
    return SOMEWHERE(from, size);
}

void *memmem(const void *from, size_t size, const void *part, size_t part_size)
{
    __besom_read(from, size);
    __besom_read(part, part_size);
    return part_size > size ? NULL : SOMEWHERE(from, size - part_size + 1);
}

#define FIND_STRING(name) \
    char *name(const char *text, const char *part) \
    { \
        size_t length = strlen(text), part_length = strlen(part); \
        return part_length > length ? NULL : SOMEWHERE(text, length - part_length + 1); \
    }

FIND_STRING(strstr)
FIND_STRING(strcasestr)

char *strpbrk(const char *text, const char *set)
{
    READ_STRING(set);
    return SOMEWHERE(text, strlen(text));
}

#define SPAN(name) \
    size_t name(const char *text, const char *set) { READ_STRING(set); return __besom_estimate(0, strlen(text)); }

SPAN(strspn)
SPAN(strcspn)
