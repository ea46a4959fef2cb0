/* Allocation as in Linux 6.1. */
#include "prelude.h"

typedef unsigned gfp_t;

#define GFP_ZERO 0x100
#define GFP_NOFAIL 0x8000
#define ZERO_SIZE_PTR ((void *)16)
#define SLAB_ALIGNMENT 8

#define FOR_COPY(flags) ((flags) & GFP_NOFAIL)
#define SLAB_IF_SMALL(size) (__besom_highest(size) <= PAGE_SIZE ? FAMILY_SLAB : FAMILY_SLAB_OR_VIRTUAL)
#define IS_EMPTY(block) (IS_KNOWN(block) && (block) == ZERO_SIZE_PTR)

/* A size that only may be 0 gives a block of no bytes, which saves a fork. */
static inline void *allocate(size_t size, gfp_t flags, unsigned family)
{
    if (family != FAMILY_VIRTUAL && !__besom_highest(size))
        return ZERO_SIZE_PTR;
    size_t alignment = family == FAMILY_VIRTUAL ? PAGE_SIZE : SLAB_ALIGNMENT;
    void *block = flags & GFP_NOFAIL ? __besom_allocate_surely(size, alignment, flags & GFP_ZERO)
                                     : __besom_allocate(size, alignment, flags & GFP_ZERO);
    __besom_set_family(block, family);
    return block;
}

/* The device owns the block, and frees it when it is detached. */
static inline void *managed(void *block)
{
    __besom_set_family(block, FAMILY_DEVICE);
    __besom_keep(block);
    return block;
}
