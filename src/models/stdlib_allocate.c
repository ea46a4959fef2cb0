/* Allocation beyond malloc, calloc and realloc. */
#include "prelude.h"

void *reallocarray(void *block, size_t count, size_t size)
{
    if (PRODUCT_WRAPS(count, size))
        return errno = ENOMEM, NULL;
    return realloc(block, count * size);
}

static void *aligned(size_t size, size_t alignment)
{
    void *block = __besom_allocate(size, alignment, 0);
    __besom_set_family(block, FAMILY_MALLOC);
    return block;
}

#define ALIGNED(name) \
    void *name(size_t alignment, size_t size) { return aligned(size, alignment); }

ALIGNED(aligned_alloc)
ALIGNED(memalign)

void *valloc(size_t size)
{
    return aligned(size, PAGE_SIZE);
}

void *pvalloc(size_t size)
{
    return aligned(size > LONG_MAX ? size : (size + PAGE_SIZE - 1) & -(size_t)PAGE_SIZE, PAGE_SIZE);
}

int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    void *block = aligned(size, alignment);
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}
