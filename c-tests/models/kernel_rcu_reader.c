/* After kfree_rcu a reader may still use the block. That is no finding, but grace periods are not followed. */
// options: --entry probe
// verdict: unknown
#include "../case.h"

void *kzalloc(size_t size, unsigned flags);
void kvfree_call_rcu(void *head, void (*offset_or_block)(void *));

struct route {
    int metric;
    void *head[2];
};

int probe(void)
{
    struct route *route = kzalloc(sizeof *route, 0xcc0);
    if (!route)
        return -12;
    kvfree_call_rcu(route->head, (void (*)(void *))offsetof(struct route, head));
    return route->metric;
}
