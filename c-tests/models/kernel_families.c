/* Each of Linux's allocators has its own way to release a block, and an empty block needs none. */
// options: --entry probe
#include <stddef.h>
#ifndef BUG
#define BUG 0
#endif

#define GFP_KERNEL 0xcc0

void *kmalloc(size_t size, unsigned flags);
void *kvmalloc(size_t size, unsigned flags);
void *krealloc(void *block, size_t size, unsigned flags);
void *devm_kzalloc(void *device, size_t size, unsigned flags);
void kfree(const void *block);
void kvfree(const void *block);
void vfree(const void *block);
int scnprintf(char *to, size_t size, const char *format, ...);

static void release(void *block)
{
    kfree(block); // BUG 1: invalid-free
}

int probe(void *device)
{
    release(kmalloc(0, GFP_KERNEL));
    release(kvmalloc(BUG == 1 ? 1 << 20 : 64, GFP_KERNEL));
    kvfree(kvmalloc(1 << 20, GFP_KERNEL));
    char *name = devm_kzalloc(device, 8, GFP_KERNEL);
    if (BUG == 2)
        kfree(name); // BUG 2: invalid-free
    char *grown = krealloc(kmalloc(0, GFP_KERNEL), 8, GFP_KERNEL);
    if (BUG == 3)
        vfree(grown); // BUG 3: invalid-free
    kvfree(grown);
    return name ? name[scnprintf(name, 8, "%s %pS", (char *)NULL, device)] : 0;
}
