/* A list whose back links point at a field of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; LIST_ENTRY(item) link; };
LIST_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = LIST_FIRST(items), *ahead; item; item = ahead) {
        ahead = LIST_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            LIST_REMOVE(item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = LIST_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!LIST_EMPTY(items)) {
        struct item *item = LIST_FIRST(items);
        LIST_REMOVE(item, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    LIST_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        struct item *first = LIST_FIRST(&items);
        item->value = rand();
        if (LIST_EMPTY(&items) || rand())
            LIST_INSERT_HEAD(&items, item, link);
        else
            LIST_INSERT_AFTER(first, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
