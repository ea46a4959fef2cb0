/* A simple queue of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; SIMPLEQ_ENTRY(item) link; };
SIMPLEQ_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = SIMPLEQ_FIRST(items), *ahead; item; item = ahead) {
        ahead = SIMPLEQ_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            SIMPLEQ_REMOVE(items, item, item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = SIMPLEQ_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!SIMPLEQ_EMPTY(items)) {
        struct item *item = SIMPLEQ_FIRST(items);
        SIMPLEQ_REMOVE_HEAD(items, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    SIMPLEQ_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        item->value = rand();
        if (SIMPLEQ_EMPTY(&items) || rand())
            SIMPLEQ_INSERT_TAIL(&items, item, link);
        else
            SIMPLEQ_INSERT_HEAD(&items, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
