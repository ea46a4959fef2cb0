/* kfree_rcu gives a block away, and so does the last reference. */
// options: --entry probe
#include "../case.h"

#define GFP_KERNEL 0xcc0

void *kmalloc(size_t size, unsigned flags);
void kvfree_call_rcu(void *head, void (*offset_or_block)(void *));
_Bool refcount_dec_and_lock(int *count, void *lock);

struct route {
    int users;
    void *head[2];
};

static int lock;

static void put(struct route *route)
{
    if (refcount_dec_and_lock(&route->users, &lock))
        kvfree_call_rcu(route->head, (void (*)(void *))offsetof(struct route, head));
}

int probe(void)
{
    struct route *route = kmalloc(sizeof *route, GFP_KERNEL); // BUG 1: memory-leak
    if (!route)
        return -12;
    route->users = 2;
    put(route);
    if (BUG != 1)
        put(route);

    int *plain = kmalloc(sizeof *plain, GFP_KERNEL);
    if (!plain)
        return -12;
    kvfree_call_rcu(NULL, (void (*)(void *))plain);
    if (BUG == 2)
        *plain = 0; // BUG 2: use-after-free
    return 0;
}
