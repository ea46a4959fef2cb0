/* OpenSSL's blocks, under the names that its OPENSSL_ macros call. */
#include "prelude.h"

#define PLACE const char *file, int line

/* Whether a size or a pointer is 0. No finding rests on one that only may be. */
#define IS_NOTHING(value) (IS_KNOWN(value) ? !(value) : !(value) && (__besom_unlikely(), 1))

/* Only the secure heap gives a block for no bytes. */
static void *allocate(size_t size, int zeroed, unsigned family)
{
    if (family != FAMILY_SECURE && IS_NOTHING(size))
        return NULL;
    void *block = __besom_allocate(size, 0, zeroed);
    __besom_set_family(block, family);
    return block;
}

#define ALLOCATOR(name, zeroed, family) \
    void *name(size_t size, PLACE) { return allocate(size, zeroed, family); }

ALLOCATOR(CRYPTO_malloc, 0, FAMILY_OPENSSL)
ALLOCATOR(CRYPTO_zalloc, 1, FAMILY_OPENSSL)
ALLOCATOR(CRYPTO_secure_malloc, 0, FAMILY_SECURE)
ALLOCATOR(CRYPTO_secure_zalloc, 1, FAMILY_SECURE)

#define FREE(name, families) \
    void name(void *block, PLACE) { __besom_release(block, families); }
#define CLEAR_FREE(name, families) \
    void name(void *block, size_t size, PLACE) \
    { \
        if (!block) \
            return; \
        __besom_writable(block, size); \
        __besom_release(block, families); \
    }

FREE(CRYPTO_free, FAMILY_OPENSSL)
FREE(CRYPTO_secure_free, FAMILY_OPENSSL | FAMILY_SECURE)
CLEAR_FREE(CRYPTO_clear_free, FAMILY_OPENSSL)
CLEAR_FREE(CRYPTO_secure_clear_free, FAMILY_OPENSSL | FAMILY_SECURE)

void OPENSSL_cleanse(void *to, size_t size)
{
    memset(to, 0, size);
}

void *CRYPTO_realloc(void *block, size_t size, PLACE)
{
    if (IS_NOTHING(size))
        return CRYPTO_free(block, file, line), NULL;
    return __besom_reallocate(block, size, FAMILY_OPENSSL);
}

void *CRYPTO_clear_realloc(char *block, size_t old_size, size_t size, PLACE)
{
    if (!block)
        return allocate(size, 0, FAMILY_OPENSSL);
    if (IS_NOTHING(size))
        return CRYPTO_clear_free(block, old_size, file, line), NULL;
    if (size < old_size)
        return OPENSSL_cleanse(block + size, old_size - size), block;
    void *larger = allocate(size, 0, FAMILY_OPENSSL);
    if (larger) {
        memcpy(larger, block, old_size);
        CRYPTO_clear_free(block, old_size, file, line);
    }
    return larger;
}

/* A failure returns the allocator's own null, by which a finding knows its cause. */
void *CRYPTO_memdup(const void *from, size_t size, PLACE)
{
    if (IS_NOTHING(from))
        return NULL;
    void *copy = allocate(size, 0, FAMILY_OPENSSL);
    return copy ? memcpy(copy, from, size) : copy;
}

char *CRYPTO_strdup(const char *text, PLACE)
{
    return IS_NOTHING(text) ? NULL : CRYPTO_memdup(text, strlen(text) + 1, file, line);
}

char *CRYPTO_strndup(const char *text, size_t limit, PLACE)
{
    if (IS_NOTHING(text))
        return NULL;
    size_t length = __besom_string_length(text, limit);
    char *copy = allocate(length + 1, 0, FAMILY_OPENSSL);
    if (copy) {
        memcpy(copy, text, length);
        copy[length] = 0;
    }
    return copy;
}
