/* Linux's kmalloc and vmalloc families, under the names that their inline wrappers call. */
#include "kernel.h"

#define KMALLOC(name, ...) \
    void *name(__VA_ARGS__) { return ALLOCATE(size, flags); }

KMALLOC(kmalloc, size_t size, gfp_t flags)
KMALLOC(__kmalloc, size_t size, gfp_t flags)
KMALLOC(__kmalloc_node, size_t size, gfp_t flags, int node)
KMALLOC(__kmalloc_node_track_caller, size_t size, gfp_t flags, int node, unsigned long caller)
KMALLOC(kmalloc_large, size_t size, gfp_t flags)
KMALLOC(kmalloc_large_node, size_t size, gfp_t flags, int node)
KMALLOC(kmalloc_trace, void *cache, gfp_t flags, size_t size)
KMALLOC(kmalloc_node_trace, void *cache, gfp_t flags, int node, size_t size)
KMALLOC(kvmalloc_node, size_t size, gfp_t flags, int node)
KMALLOC(__vmalloc, size_t size, gfp_t flags)

void *kzalloc(size_t size, gfp_t flags)
{
    return ALLOCATE_FILLED(size, flags, 1);
}

#define VMALLOC(name, zeroed, ...) \
    void *name(__VA_ARGS__) { return __besom_allocate(size, PAGE_SIZE, zeroed); }

VMALLOC(vmalloc, 0, size_t size)
VMALLOC(vmalloc_32, 0, size_t size)
VMALLOC(vmalloc_node, 0, size_t size, int node)
VMALLOC(vzalloc, 1, size_t size)
VMALLOC(vmalloc_user, 1, size_t size)
VMALLOC(vzalloc_node, 1, size_t size, int node)

#define VMALLOC_ARRAY(name, plain) \
    void *name(size_t count, size_t size) { return PRODUCT_WRAPS(count, size) ? NULL : plain(count * size); }

VMALLOC_ARRAY(vmalloc_array, vmalloc)
VMALLOC_ARRAY(vcalloc, vzalloc)

#define FREE(name, ...) \
    void name(__VA_ARGS__) { free(block); }

FREE(kfree, void *block)
FREE(kfree_sensitive, void *block)
FREE(kvfree, void *block)
FREE(kvfree_sensitive, void *block, size_t size)
FREE(vfree, void *block)
FREE(vfree_atomic, void *block)

void *krealloc(void *block, size_t size, gfp_t flags)
{
    if (!size) {
        free(block);
        return __besom_allocate_surely(0, 0, 0);
    }
    /* The old size, from where zeroes would start, is not known here. */
    if (flags & (GFP_ZERO | GFP_NOFAIL))
        __besom_unsupported("`krealloc` with `__GFP_ZERO` or `__GFP_NOFAIL`");
    return realloc(block, size);
}

/* The device owns the block, and frees it when it is detached. */
void *devm_kmalloc(void *device, size_t size, gfp_t flags)
{
    void *block = ALLOCATE(size, flags);
    __besom_keep(block);
    return block;
}
