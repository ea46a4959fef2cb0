/* Linux's allocators, declared as its headers do. Error pointers and BUG() are plain code. */
// options: --entry probe
#include <stddef.h>
#ifndef BUG
#define BUG 0
#endif

#define GFP_KERNEL 0xcc0
#define GFP_ZERO 0x100
#define GFP_NOFAIL 0x8000
#define IS_ERR(pointer) ((unsigned long)(pointer) >= -4095UL)

void *__kmalloc(size_t size, unsigned flags);
void kfree(const void *block);
char *kstrdup(const char *text, unsigned flags);
struct kmem_cache *kmem_cache_create(const char *, unsigned, unsigned, unsigned, void (*)(void *));
void *kmem_cache_alloc(struct kmem_cache *cache, unsigned flags);
void kmem_cache_free(struct kmem_cache *cache, void *object);
void kmem_cache_destroy(struct kmem_cache *cache);
int _printk(const char *format, ...);

struct device {
    char *name;
    void *state;
};

static struct device *create(void)
{
    struct device *device = __kmalloc(sizeof *device, GFP_KERNEL | (BUG == 1 ? 0 : GFP_ZERO)); // BUG 2: memory-leak
    if (!device)
        return (void *)-12L;
    device->name = kstrdup("disk", GFP_KERNEL);
    if (!device->name) {
        if (BUG != 2)
            kfree(device);
        return (void *)-12L;
    }
    return device;
}

int probe(void)
{
    struct device *device = create();
    if (IS_ERR(device))
        return (long)device;
    kfree(device->state); // BUG 1: uninitialized-pointer
    kfree(device->name);
    if (BUG == 3)
        _printk("%s is gone\n", device->name); // BUG 3: use-after-free
    kfree(device);

    struct kmem_cache *cache = kmem_cache_create("pairs", 2 * sizeof(long), 0, 0, NULL);
    if (!cache) {
        __asm__ volatile("ud2");
        __builtin_unreachable();
    }
    long *pair = kmem_cache_alloc(cache, GFP_KERNEL | (BUG == 4 ? 0 : GFP_NOFAIL));
    pair[0] = 0; // BUG 4: unchecked-allocation
    pair[1 + (BUG == 5)] = 0; // BUG 5: out-of-bounds
    kmem_cache_free(cache, pair);
    kmem_cache_destroy(cache);
    return 0;
}
