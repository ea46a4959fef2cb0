/* Linux's kmalloc and vmalloc families, also under the names that their inline wrappers call. */
#include "kernel.h"

#define ALLOCATOR(name, flags, family, ...) \
    void *name(__VA_ARGS__) { return allocate(size, flags, family); }
#define KMALLOC(name, ...) ALLOCATOR(name, flags, FAMILY_SLAB, __VA_ARGS__)

KMALLOC(kmalloc, size_t size, gfp_t flags)
KMALLOC(__kmalloc, size_t size, gfp_t flags)
KMALLOC(kmalloc_node, size_t size, gfp_t flags, int node)
KMALLOC(__kmalloc_node, size_t size, gfp_t flags, int node)
KMALLOC(__kmalloc_node_track_caller, size_t size, gfp_t flags, int node, unsigned long caller)
KMALLOC(kmalloc_large, size_t size, gfp_t flags)
KMALLOC(kmalloc_large_node, size_t size, gfp_t flags, int node)
KMALLOC(kmalloc_trace, void *cache, gfp_t flags, size_t size)
KMALLOC(kmalloc_node_trace, void *cache, gfp_t flags, int node, size_t size)
ALLOCATOR(kzalloc, flags | GFP_ZERO, FAMILY_SLAB, size_t size, gfp_t flags)
ALLOCATOR(kzalloc_node, flags | GFP_ZERO, FAMILY_SLAB, size_t size, gfp_t flags, int node)

ALLOCATOR(kvmalloc, flags, SLAB_IF_SMALL(size), size_t size, gfp_t flags)
ALLOCATOR(kvmalloc_node, flags, SLAB_IF_SMALL(size), size_t size, gfp_t flags, int node)
ALLOCATOR(kvzalloc, flags | GFP_ZERO, SLAB_IF_SMALL(size), size_t size, gfp_t flags)

ALLOCATOR(__vmalloc, flags, FAMILY_VIRTUAL, size_t size, gfp_t flags)
ALLOCATOR(vmalloc, 0, FAMILY_VIRTUAL, size_t size)
ALLOCATOR(vmalloc_32, 0, FAMILY_VIRTUAL, size_t size)
ALLOCATOR(vmalloc_node, 0, FAMILY_VIRTUAL, size_t size, int node)
ALLOCATOR(vzalloc, GFP_ZERO, FAMILY_VIRTUAL, size_t size)
ALLOCATOR(vmalloc_user, GFP_ZERO, FAMILY_VIRTUAL, size_t size)
ALLOCATOR(vzalloc_node, GFP_ZERO, FAMILY_VIRTUAL, size_t size, int node)

#define FREE(name, families, effect, ...) \
    void name(__VA_ARGS__) \
    { \
        effect; \
        if (!IS_EMPTY(block) || (families) == FAMILY_VIRTUAL) \
            __besom_release(block, families); \
    }

#define EITHER_FAMILY (FAMILY_SLAB | FAMILY_VIRTUAL | FAMILY_SLAB_OR_VIRTUAL)

FREE(kfree, FAMILY_SLAB, , void *block)
FREE(kfree_sensitive, FAMILY_SLAB, , void *block)
FREE(kvfree, EITHER_FAMILY, , void *block)
FREE(kvfree_sensitive, EITHER_FAMILY, if (block) __besom_writable(block, size), void *block, size_t size)
FREE(vfree, FAMILY_VIRTUAL, , void *block)
FREE(vfree_atomic, FAMILY_VIRTUAL, , void *block)
FREE(devm_kfree, FAMILY_DEVICE, , void *device, void *block)

/* A reader may use the block until a grace period ends, which can be at once. A proof covers both. */
void kvfree_call_rcu(char *head, void *offset_or_block)
{
    /* This form may sleep, so its caller is no reader. */
    if (IS_KNOWN(head) && !head)
        return kvfree(offset_or_block);
    char *block = head - (uintptr_t)offset_or_block;
    __besom_forget(head, 2 * sizeof(void *));
    if (RARELY())
        kvfree(block);
    else
        __besom_keep(block);
}

static void *resize(void *block, size_t size, gfp_t flags, unsigned family)
{
    if (!size) {
        if (!IS_EMPTY(block))
            __besom_release(block, family);
        return ZERO_SIZE_PTR;
    }
    if (IS_EMPTY(block) || !block)
        return allocate(size, flags, family);
    /* The old size, from where zeroes would start, is not known here. */
    if (flags & (GFP_ZERO | GFP_NOFAIL))
        __besom_unsupported("`krealloc` with `__GFP_ZERO` or `__GFP_NOFAIL`");
    return __besom_reallocate(block, size, family);
}

void *krealloc(void *block, size_t size, gfp_t flags)
{
    return resize(block, size, flags, FAMILY_SLAB);
}

void *kvrealloc(void *block, size_t old_size, size_t size, gfp_t flags)
{
    if (size <= old_size)
        return block;
    void *larger = kvmalloc(size, flags);
    if (larger) {
        memcpy(larger, block, old_size);
        kvfree(block);
    }
    return larger;
}

void *devm_kmalloc(void *device, size_t size, gfp_t flags)
{
    return managed(kmalloc(size, flags));
}

void *devm_kzalloc(void *device, size_t size, gfp_t flags)
{
    return managed(kzalloc(size, flags));
}

void *devm_krealloc(void *device, void *block, size_t size, gfp_t flags)
{
    return managed(resize(block, size, flags, FAMILY_DEVICE));
}

#define ARRAY(name, allocation, ...) \
    void *name(__VA_ARGS__) { return PRODUCT_WRAPS(count, size) ? NULL : allocation; }

ARRAY(kmalloc_array, kmalloc(count * size, flags), size_t count, size_t size, gfp_t flags)
ARRAY(kcalloc, kzalloc(count * size, flags), size_t count, size_t size, gfp_t flags)
ARRAY(kvmalloc_array, kvmalloc(count * size, flags), size_t count, size_t size, gfp_t flags)
ARRAY(kvcalloc, kvzalloc(count * size, flags), size_t count, size_t size, gfp_t flags)
ARRAY(vmalloc_array, vmalloc(count * size), size_t count, size_t size)
ARRAY(vcalloc, vzalloc(count * size), size_t count, size_t size)
ARRAY(krealloc_array, krealloc(block, count * size, flags), void *block, size_t count, size_t size, gfp_t flags)
ARRAY(devm_kmalloc_array, devm_kmalloc(device, count * size, flags), void *device, size_t count, size_t size,
      gfp_t flags)
ARRAY(devm_kcalloc, devm_kzalloc(device, count * size, flags), void *device, size_t count, size_t size, gfp_t flags)
