/* Copies of strings on the heap. A failure returns the null of `malloc` itself, by which a finding knows its cause. */
#include "prelude.h"

char *strdup(const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = malloc(size);
    if (!copy)
        return errno = ENOMEM, copy;
    return memcpy(copy, text, size);
}

char *strndup(const char *text, size_t limit)
{
    size_t length = __besom_string_length(text, limit);
    char *copy = malloc(length + 1);
    if (!copy)
        return errno = ENOMEM, copy;
    memcpy(copy, text, length);
    copy[length] = 0;
    return copy;
}
