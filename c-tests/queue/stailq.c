/* A singly linked tail queue of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; STAILQ_ENTRY(item) link; };
STAILQ_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = STAILQ_FIRST(items), *ahead; item; item = ahead) {
        ahead = STAILQ_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            STAILQ_REMOVE(items, item, item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = STAILQ_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!STAILQ_EMPTY(items)) {
        struct item *item = STAILQ_FIRST(items);
        STAILQ_REMOVE_HEAD(items, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    STAILQ_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        struct item *first = STAILQ_FIRST(&items);
        item->value = rand();
        if (STAILQ_EMPTY(&items) || rand())
            STAILQ_INSERT_TAIL(&items, item, link);
        else
            STAILQ_INSERT_AFTER(&items, first, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
