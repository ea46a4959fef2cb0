/* Linux's caches of objects of one size. */
#include "kernel.h"

struct kmem_cache {
    unsigned size;
};

typedef void constructor(void *object);

struct kmem_cache *kmem_cache_create(const char *name, unsigned size, unsigned alignment, unsigned flags,
                                     constructor *construct)
{
    enum { SLAB_PANIC = 0x40000 };
    READ_STRING(name);
    struct kmem_cache *cache = allocate(sizeof *cache, flags & SLAB_PANIC ? GFP_NOFAIL : 0, FAMILY_CACHE);
    if (!cache)
        return cache;
    cache->size = size;
    if (construct) {
        void *sample = __besom_allocate_surely(size, 0, 0);
        construct(sample);
        free(sample);
    }
    return cache;
}

struct kmem_cache *kmem_cache_create_usercopy(const char *name, unsigned size, unsigned alignment, unsigned flags,
                                              unsigned user_offset, unsigned user_size, constructor *construct)
{
    return kmem_cache_create(name, size, alignment, flags, construct);
}

void kmem_cache_destroy(struct kmem_cache *cache)
{
    __besom_release(cache, FAMILY_CACHE);
}

unsigned kmem_cache_size(struct kmem_cache *cache)
{
    return cache->size;
}

/* An object that is not zeroed holds data, since the cache may have a constructor. */
#define FROM_CACHE(name, ...) \
    void *name(struct kmem_cache *cache, __VA_ARGS__) \
    { \
        size_t size = cache->size; \
        void *object = allocate(size, flags, FAMILY_SLAB); \
        if (object && !(flags & GFP_ZERO)) \
            __besom_write(object, size); \
        return object; \
    }

FROM_CACHE(kmem_cache_alloc, gfp_t flags)
FROM_CACHE(kmem_cache_alloc_node, gfp_t flags, int node)
FROM_CACHE(kmem_cache_alloc_lru, void *list, gfp_t flags)

void *kmem_cache_zalloc(struct kmem_cache *cache, gfp_t flags)
{
    return kmem_cache_alloc(cache, flags | GFP_ZERO);
}

void kmem_cache_free(struct kmem_cache *cache, void *object)
{
    __besom_use(object);
    __besom_release(object, FAMILY_SLAB);
}
