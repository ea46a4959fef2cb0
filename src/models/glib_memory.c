/* GLib's blocks. Since 2.46 they are those of `malloc`, but a failure ends the program and no bytes give null. */
#include "prelude.h"

/* Whether a size or a pointer is 0. No finding rests on one that only may be. */
#define IS_NOTHING(value) (IS_KNOWN(value) ? !(value) : !(value) && (__besom_unlikely(), 1))

static void *surely(size_t size, int zeroed, unsigned family)
{
    if (IS_NOTHING(size))
        return NULL;
    void *block = __besom_allocate_surely(size, 0, zeroed);
    __besom_set_family(block, family);
    return block;
}

static void *maybe(size_t size, int zeroed)
{
    if (IS_NOTHING(size))
        return NULL;
    void *block = __besom_allocate(size, 0, zeroed);
    __besom_set_family(block, FAMILY_MALLOC);
    return block;
}

static void *resize(void *block, size_t size, int may_fail)
{
    if (IS_NOTHING(size))
        return free(block), NULL;
    block = realloc(block, size);
    if (!may_fail && !block)
        __builtin_trap();
    return block;
}

#define ALLOCATOR(name, allocation, ...) \
    void *name(__VA_ARGS__) { return allocation; }

ALLOCATOR(g_malloc, surely(size, 0, FAMILY_MALLOC), size_t size)
ALLOCATOR(g_malloc0, surely(size, 1, FAMILY_MALLOC), size_t size)
ALLOCATOR(g_realloc, resize(block, size, 0), void *block, size_t size)
ALLOCATOR(g_try_malloc, maybe(size, 0), size_t size)
ALLOCATOR(g_try_malloc0, maybe(size, 1), size_t size)
ALLOCATOR(g_try_realloc, resize(block, size, 1), void *block, size_t size)

#define ARRAY(name, allocation, ...) \
    void *name(__VA_ARGS__ size_t count, size_t size) \
    { \
        if (PRODUCT_WRAPS(count, size)) \
            __builtin_trap(); \
        return allocation; \
    }
#define TRY_ARRAY(name, allocation, ...) \
    void *name(__VA_ARGS__ size_t count, size_t size) { return PRODUCT_WRAPS(count, size) ? NULL : allocation; }

ARRAY(g_malloc_n, g_malloc(count * size))
ARRAY(g_malloc0_n, g_malloc0(count * size))
ARRAY(g_realloc_n, g_realloc(block, count * size), void *block,)
TRY_ARRAY(g_try_malloc_n, g_try_malloc(count * size))
TRY_ARRAY(g_try_malloc0_n, g_try_malloc0(count * size))
TRY_ARRAY(g_try_realloc_n, g_try_realloc(block, count * size), void *block,)

void g_free(void *block)
{
    free(block);
}

static void release_sized(void *block, size_t size, unsigned family)
{
    if (!block)
        return;
    __besom_writable(block, size);
    __besom_release(block, family);
}

void g_free_sized(void *block, size_t size)
{
    release_sized(block, size, FAMILY_MALLOC);
}

static void *duplicate(const void *from, size_t size, unsigned family)
{
    void *copy = surely(size, 0, family);
    return copy ? memcpy(copy, from, size) : NULL;
}

ALLOCATOR(g_memdup, IS_NOTHING(from) ? NULL : duplicate(from, size, FAMILY_MALLOC), const void *from, unsigned size)
ALLOCATOR(g_memdup2, IS_NOTHING(from) ? NULL : duplicate(from, size, FAMILY_MALLOC), const void *from, size_t size)

/* Before 2.76, slices have an allocator of their own. */
ALLOCATOR(g_slice_alloc, surely(size, 0, FAMILY_SLICE), size_t size)
ALLOCATOR(g_slice_alloc0, surely(size, 1, FAMILY_SLICE), size_t size)
ALLOCATOR(g_slice_copy, duplicate(from, size, FAMILY_SLICE), size_t size, const void *from)

void g_slice_free1(size_t size, void *block)
{
    release_sized(block, size, FAMILY_SLICE);
}
