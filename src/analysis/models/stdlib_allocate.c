/* Allocation beyond malloc, calloc and realloc. */
#include "prelude.h"

void *reallocarray(void *block, size_t count, size_t size)
{
    if (PRODUCT_WRAPS(count, size))
        return errno = ENOMEM, NULL;
    return realloc(block, count * size);
}

#define ALIGNED(name) \
    void *name(size_t alignment, size_t size) { return __besom_allocate(size, alignment, 0); }

ALIGNED(aligned_alloc)
ALIGNED(memalign)

void *valloc(size_t size)
{
    return __besom_allocate(size, PAGE_SIZE, 0);
}

int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    void *block = __besom_allocate(size, alignment, 0);
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}
