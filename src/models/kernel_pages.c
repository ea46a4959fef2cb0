/* Linux's whole pages, by their address. */
#include "kernel.h"

#define WHOLE_PAGES(size) (((size) + PAGE_SIZE - 1) & -(size_t)PAGE_SIZE)
#define LARGEST_ORDER 18
#define IS_EXACT(order) (IS_KNOWN(order) && (order) <= LARGEST_ORDER)

static void *pages(size_t size, gfp_t flags, unsigned family)
{
    void *block = flags & GFP_NOFAIL ? __besom_allocate_surely(size, PAGE_SIZE, flags & GFP_ZERO)
                                     : __besom_allocate(size, PAGE_SIZE, flags & GFP_ZERO);
    __besom_set_family(block, family);
    return block;
}

/* `get_order` computes in assembly, so no finding may rest on an order that is not a constant. */
static size_t size_of_order(unsigned order)
{
    return IS_EXACT(order) ? (size_t)PAGE_SIZE << order : __besom_estimate(PAGE_SIZE, LONG_MAX);
}

uintptr_t __get_free_pages(gfp_t flags, unsigned order)
{
    return (uintptr_t)pages(size_of_order(order), flags, FAMILY_PAGES);
}

uintptr_t get_zeroed_page(gfp_t flags)
{
    return __get_free_pages(flags | GFP_ZERO, 0);
}

void free_pages(uintptr_t address, unsigned order)
{
    if (!address)
        return;
    if (IS_EXACT(order))
        return __besom_unmap((void *)address, size_of_order(order), FAMILY_PAGES);
    __besom_concede("`free_pages` with an order that is not a constant");
    __besom_release((void *)address, FAMILY_PAGES);
}

void *alloc_pages_exact(size_t size, gfp_t flags)
{
    return pages(WHOLE_PAGES(size), flags, FAMILY_PAGES);
}

void *alloc_pages_exact_nid(int node, size_t size, gfp_t flags)
{
    return alloc_pages_exact(size, flags);
}

/* It frees page by page, so null is harmless only for the first. */
void free_pages_exact(void *start, size_t size)
{
    if (__besom_highest(size) && (start || size > PAGE_SIZE))
        __besom_unmap(start, WHOLE_PAGES(size), FAMILY_PAGES);
}

/* The device's record of the pages can fail whatever the flags say. */
uintptr_t devm_get_free_pages(void *device, gfp_t flags, unsigned order)
{
    void *block = pages(size_of_order(order), flags & GFP_ZERO, FAMILY_DEVICE_PAGES);
    __besom_keep(block);
    return (uintptr_t)block;
}

void devm_free_pages(void *device, uintptr_t address)
{
    __besom_release((void *)address, FAMILY_DEVICE_PAGES);
}
