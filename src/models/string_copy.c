/* <string.h> and <strings.h>: copying and filling. */
#include "prelude.h"

char *strcpy(char *to, const char *from)
{
    return memcpy(to, from, strlen(from) + 1);
}

char *stpcpy(char *to, const char *from)
{
    size_t length = strlen(from);
    memcpy(to, from, length + 1);
    return to + length;
}

char *stpncpy(char *to, const char *from, size_t size)
{
    size_t length = __besom_string_length(from, size);
    memcpy(to, from, length);
    return memset(to + length, 0, size - length);
}

char *strncpy(char *to, const char *from, size_t size)
{
    stpncpy(to, from, size);
    return to;
}

char *strcat(char *to, const char *from)
{
    memcpy(to + strlen(to), from, strlen(from) + 1);
    return to;
}

char *strncat(char *to, const char *from, size_t limit)
{
    char *end = to + strlen(to);
    size_t length = __besom_string_length(from, limit);
    memcpy(end, from, length);
    end[length] = 0;
    return to;
}

size_t strlcpy(char *to, const char *from, size_t size)
{
    size_t length = strlen(from);
    if (size) {
        size_t kept = length < size ? length : size - 1;
        memcpy(to, from, kept);
        to[kept] = 0;
    }
    return length;
}

size_t strlcat(char *to, const char *from, size_t size)
{
    size_t used = __besom_string_length(to, size);
    return used + strlcpy(to + used, from, size - used);
}

void *mempcpy(void *to, const void *from, size_t size)
{
    return (char *)memcpy(to, from, size) + size;
}

void bcopy(const void *from, void *to, size_t size)
{
    memmove(to, from, size);
}

#define ZERO(name) \
    void name(void *to, size_t size) { memset(to, 0, size); }

ZERO(bzero)
ZERO(explicit_bzero)
