/* <string.h>: searching. Where something is found is an estimate, except for a known byte among known bytes. */
#include "prelude.h"

#define AT(start, index) \
    ({ \
        long place = (index); \
        place < 0 ? NULL : (char *)(start) + place; \
    })

/* Null, or one of the first `count` places. */
#define SOMEWHERE(start, count) AT(start, __besom_estimate(-1, (long)(count) - 1))

#define FIND_CHARACTER(name, find) \
    char *name(const char *text, int character) \
    { \
        size_t length = strlen(text); \
        return (char)character ? AT(text, find(text, length, character)) : (char *)text + length; \
    }

FIND_CHARACTER(strchr, __besom_find)
FIND_CHARACTER(strrchr, __besom_find_last)
FIND_CHARACTER(index, __besom_find)
FIND_CHARACTER(rindex, __besom_find_last)

char *strchrnul(const char *text, int character)
{
    size_t length = strlen(text);
    long place = __besom_find(text, length, character);
    if (!IS_KNOWN(place) || !IS_KNOWN(length))
        return (char *)text + __besom_estimate_count(length);
    return (char *)text + (place < 0 ? length : place);
}

void *memchr(const void *from, int byte, size_t size)
{
    /* The search for a terminator may be given more than the block's size. */
    if (!(char)byte) {
        size_t length = __besom_string_length(from, size);
        return length < size ? (char *)from + length : NULL;
    }
    return AT(from, __besom_search(from, size, byte));
}

void *rawmemchr(const void *from, int byte)
{
    if ((char)byte)
        __besom_concede("`rawmemchr` for a byte other than 0");
    return (char *)from + ((char)byte ? __besom_estimate_count(LONG_MAX) : strlen(from));
}

void *memccpy(void *to, const void *from, int byte, size_t size)
{
    const char *found = memchr(from, byte, size);
    size_t count = found ? (size_t)(found - (const char *)from) + 1 : size;
    memcpy(to, from, count);
    return found ? (char *)to + count : NULL;
}

void *memrchr(const void *from, int byte, size_t size)
{
    __besom_read(from, size);
    return AT(from, __besom_find_last(from, size, byte));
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
