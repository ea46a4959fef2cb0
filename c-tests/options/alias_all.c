/* With every aliased case derived up front, the answers stay the same. */
// options: --alias all
// status: complete *
#include <assert.h>
#include "../ring.h"

static int store_both(int *one, int *other)
{
    *one = 1;
    *other = 2;
    return *one;
}

static void free_both(int *one, int *other)
{
    free(one);
    free(other);
}

int main(void)
{
    int *one = xmalloc(sizeof *one), *other = xmalloc(sizeof *other);
    assert(store_both(one, other) == 1);
    assert(store_both(one, one) == (BUG == 1 ? 1 : 2)); // BUG 1: assertion-failure
    free_both(one, BUG == 2 ? one : other); // BUG 2: double-free

    struct ring head, first, second;
    ring_init(&head);
    ring_append(&head, &first);
    ring_append(&head, &second);
    ring_unlink(&first);
    ring_unlink(&second);
    assert(ring_empty(&head));
    return 0;
}
