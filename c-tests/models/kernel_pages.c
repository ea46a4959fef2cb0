/* Linux's pages are blocks, although their addresses are integers. A device keeps its own. */
// options: --entry probe
#include "../case.h"

#define GFP_KERNEL 0xcc0

unsigned long __get_free_pages(unsigned flags, unsigned order);
unsigned long get_zeroed_page(unsigned flags);
void free_pages(unsigned long address, unsigned order);
void *alloc_pages_exact(size_t size, unsigned flags);
void free_pages_exact(void *start, size_t size);
unsigned long devm_get_free_pages(void *device, unsigned flags, unsigned order);
void *devm_krealloc(void *device, void *block, size_t size, unsigned flags);
void *kvrealloc(const void *block, size_t old_size, size_t size, unsigned flags);
void kvfree(const void *block);

int probe(void *device)
{
    char *two = (char *)__get_free_pages(GFP_KERNEL, 1);
    if (!two)
        return -12;
    two[8191 + (BUG == 1)] = 0; // BUG 1: out-of-bounds
    free_pages((unsigned long)two, 1);
    if (BUG == 2)
        return two[0]; // BUG 2: use-after-free

    unsigned long page = get_zeroed_page(GFP_KERNEL); // BUG 3: memory-leak
    if (BUG != 3)
        free_pages(page, 0);

    char *three = alloc_pages_exact(9000, GFP_KERNEL);
    if (!three && BUG != 4)
        return -12;
    three[3 * 4096 - 1] = 0; // BUG 4: unchecked-allocation
    free_pages_exact(three, 9000);

    kvfree(kvrealloc(NULL, 0, 8, GFP_KERNEL));
    devm_get_free_pages(device, GFP_KERNEL, 0);
    char *name = devm_krealloc(device, NULL, 8, GFP_KERNEL);
    char *longer = name ? devm_krealloc(device, name, 4096, GFP_KERNEL) : NULL;
    if (longer)
        (BUG == 5 ? name : longer)[0] = 0; // BUG 5: use-after-free
    return 0;
}
