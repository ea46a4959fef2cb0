/* A singly linked list of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; SLIST_ENTRY(item) link; };
SLIST_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = SLIST_FIRST(items), *ahead; item; item = ahead) {
        ahead = SLIST_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            SLIST_REMOVE(items, item, item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = SLIST_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!SLIST_EMPTY(items)) {
        struct item *item = SLIST_FIRST(items);
        SLIST_REMOVE_HEAD(items, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    SLIST_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        struct item *first = SLIST_FIRST(&items);
        item->value = rand();
        if (SLIST_EMPTY(&items) || rand())
            SLIST_INSERT_HEAD(&items, item, link);
        else
            SLIST_INSERT_AFTER(first, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
