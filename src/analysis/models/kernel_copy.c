/* Linux's copies of strings, of memory and of user memory. */
#include "kernel.h"

#define EFAULT 14
#define E2BIG 7

void *kmemdup(const void *from, size_t size, gfp_t flags)
{
    void *copy = ALLOCATE_FILLED(size, flags, 0);
    return copy ? memcpy(copy, from, size) : copy;
}

char *kmemdup_nul(const char *from, size_t length, gfp_t flags)
{
    char *copy = from ? ALLOCATE_FILLED(length + 1, flags, 0) : NULL;
    if (copy) {
        memcpy(copy, from, length);
        copy[length] = 0;
    }
    return copy;
}

char *kstrdup(const char *text, gfp_t flags)
{
    return text ? kmemdup(text, strlen(text) + 1, flags) : NULL;
}

char *kstrndup(const char *text, size_t limit, gfp_t flags)
{
    return text ? kmemdup_nul(text, __besom_string_length(text, limit), flags) : NULL;
}

char *devm_kstrdup(void *device, const char *text, gfp_t flags)
{
    char *copy = kstrdup(text, flags);
    __besom_keep(copy);
    return copy;
}

ssize_t strscpy(char *to, const char *from, size_t size)
{
    if (!size)
        return -E2BIG;
    size_t length = __besom_string_length(from, size), kept = length < size ? length : size - 1;
    memcpy(to, from, kept);
    to[kept] = 0;
    return length < size ? (ssize_t)length : -E2BIG;
}

#define DUPLICATE_USER(name, terminator_size) \
    void *name(const void *user, size_t size) \
    { \
        if (EITHER()) \
            return (void *)-EFAULT; \
        char *copy = malloc(size + terminator_size); \
        if (!copy) \
            return (void *)-ENOMEM; \
        __besom_write(copy, size); \
        if (terminator_size) \
            copy[size] = 0; \
        return copy; \
    }

DUPLICATE_USER(memdup_user, 0)
DUPLICATE_USER(vmemdup_user, 0)
DUPLICATE_USER(memdup_user_nul, 1)

unsigned long _copy_from_user(void *to, const void *user, unsigned long size)
{
    __besom_write(to, size);
    return __besom_between(0, size);
}

unsigned long _copy_to_user(void *user, const void *from, unsigned long size)
{
    __besom_read(from, size);
    return __besom_between(0, size);
}

void get_random_bytes(void *to, size_t size)
{
    __besom_write(to, size);
}

RETURNS(get_random_u32, unsigned, INT_MIN, INT_MAX, void)
