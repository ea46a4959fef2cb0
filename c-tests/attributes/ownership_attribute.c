#include <stddef.h>
__attribute__((ownership_returns(slab))) void *slab_get(size_t size);
__attribute__((ownership_takes(slab, 1))) void slab_put(void *block);
int weigh(void)
{
    int *w = slab_get(sizeof *w);
    if (!w) return -1;
    *w = 3;
    slab_put(w);
    return *w; // error: use-after-free
}
