/* Linux's copies of strings, of memory and of user memory. */
#include "kernel.h"

#define EFAULT 14
#define E2BIG 7
#define ERANGE 34

void *kmemdup(const void *from, size_t size, gfp_t flags)
{
    void *copy = allocate(size, FOR_COPY(flags), FAMILY_SLAB);
    return copy ? memcpy(copy, from, size) : copy;
}

char *kmemdup_nul(const char *from, size_t length, gfp_t flags)
{
    char *copy = from ? allocate(length + 1, FOR_COPY(flags), FAMILY_SLAB) : NULL;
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
    return managed(kstrdup(text, flags));
}

void *devm_kmemdup(void *device, const void *from, size_t size, gfp_t flags)
{
    return managed(kmemdup(from, size, flags));
}

ssize_t strscpy(char *to, const char *from, size_t size)
{
    if (!size)
        return -E2BIG;
    size_t length = __besom_string_length(from, size), kept = length < size ? length : size - 1;
    /* It copies whole words, also past the terminator. */
    __besom_forget(to, size);
    memcpy(to, from, kept);
    to[kept] = 0;
    return length < size ? (ssize_t)length : -E2BIG;
}

ssize_t strscpy_pad(char *to, const char *from, size_t size)
{
    ssize_t length = strscpy(to, from, size);
    if (length >= 0)
        memset(to + length + 1, 0, size - length - 1);
    return length;
}

#define DUPLICATE_USER(name, terminator_size, family) \
    void *name(const void *user, size_t size) \
    { \
        if (EITHER()) \
            return (void *)-EFAULT; \
        char *copy = allocate(size + terminator_size, 0, family); \
        if (!copy) \
            return (void *)-ENOMEM; \
        __besom_write(copy, size); \
        if (terminator_size) \
            copy[size] = 0; \
        return copy; \
    }

DUPLICATE_USER(memdup_user, 0, FAMILY_SLAB)
DUPLICATE_USER(vmemdup_user, 0, SLAB_IF_SMALL(size))
DUPLICATE_USER(memdup_user_nul, 1, FAMILY_SLAB)

char *strndup_user(const char *user, long limit)
{
    if (limit <= 0 || EITHER())
        return (void *)-EINVAL;
    return memdup_user_nul(user, __besom_count(limit - 1));
}

/* The result is the number of bytes that were not copied. */
#define TRANSFER(name, effect) \
    size_t name(void *to, const void *from, size_t size) { effect; return __besom_count(size); }

TRANSFER(copy_from_user, __besom_write(to, size))
TRANSFER(_copy_from_user, __besom_write(to, size))
TRANSFER(copy_to_user, __besom_read(from, size))
TRANSFER(_copy_to_user, __besom_read(from, size))

long strncpy_from_user(char *to, const char *user, long size)
{
    if (size <= 0)
        return 0;
    __besom_write(to, size);
    if (EITHER())
        return EITHER() ? -EFAULT : size;
    size_t length = __besom_count(size - 1);
    __besom_write_string(to, length);
    return length;
}

#define PARSE(name, type, ...) \
    int name(const char *text, ##__VA_ARGS__, type *result) \
    { \
        READ_STRING(text); \
        if (__besom_estimate(0, 1)) \
            return __besom_estimate(-ERANGE, -EINVAL); \
        *result = WIDE_ESTIMATE(); \
        return 0; \
    }

PARSE(kstrtobool, _Bool)
PARSE(kstrtou8, unsigned char, unsigned base)
PARSE(kstrtou16, unsigned short, unsigned base)
PARSE(kstrtoint, int, unsigned base)
PARSE(kstrtouint, unsigned, unsigned base)
PARSE(kstrtoll, long long, unsigned base)
PARSE(kstrtoull, unsigned long long, unsigned base)

void get_random_bytes(void *to, size_t size)
{
    __besom_write(to, size);
}

RETURNS(get_random_u32, unsigned, INT_MIN, INT_MAX, void)
