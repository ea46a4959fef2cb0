/* A circular queue of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; CIRCLEQ_ENTRY(item) link; };
CIRCLEQ_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = CIRCLEQ_FIRST(items), *ahead; item != (void *)items; item = ahead) {
        ahead = CIRCLEQ_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            CIRCLEQ_REMOVE(items, item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = CIRCLEQ_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!CIRCLEQ_EMPTY(items)) {
        struct item *item = CIRCLEQ_FIRST(items);
        CIRCLEQ_REMOVE(items, item, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    CIRCLEQ_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        struct item *first = CIRCLEQ_FIRST(&items);
        item->value = rand();
        if (CIRCLEQ_EMPTY(&items) || rand())
            CIRCLEQ_INSERT_TAIL(&items, item, link);
        else
            CIRCLEQ_INSERT_BEFORE(&items, first, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
