/* A tail queue of the C library: built, filtered and freed. */
#include <sys/queue.h>
#include "../case.h"
struct item { int value; TAILQ_ENTRY(item) link; };
TAILQ_HEAD(items, item);

static void filter(struct items *items)
{
    for (struct item *item = TAILQ_FIRST(items), *ahead; item; item = ahead) {
        ahead = TAILQ_NEXT(item, link);
        if (item->value % 2)
            continue;
        if (BUG != 1)
            TAILQ_REMOVE(items, item, link);
        if (BUG != 2)
            free(item); // BUG 1: use-after-free; BUG 3: use-after-free
        if (BUG == 3)
            ahead = TAILQ_NEXT(item, link);
    }
}

static void clear(struct items *items)
{
    while (!TAILQ_EMPTY(items)) {
        struct item *item = TAILQ_FIRST(items);
        TAILQ_REMOVE(items, item, link);
        free(item);
    }
}

int main(void)
{
    struct items items;
    TAILQ_INIT(&items);
    while (rand()) {
        struct item *item = xmalloc(sizeof *item); // BUG 2: memory-leak; BUG 4: memory-leak
        struct item *first = TAILQ_FIRST(&items);
        item->value = rand();
        if (TAILQ_EMPTY(&items) || rand())
            TAILQ_INSERT_TAIL(&items, item, link);
        else
            TAILQ_INSERT_BEFORE(first, item, link);
    }
    filter(&items);
    if (BUG != 4)
        clear(&items);
    return 0;
}
