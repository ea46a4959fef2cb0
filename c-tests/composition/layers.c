// Each layer calls the one below twice, so running them in place would take thousands of walks.
#include "../case.h"

struct cell { struct cell *next; int weight; };

struct cell *flip0(struct cell *rest)
{
    struct cell *done = NULL;
    for (struct cell *next; rest; done = rest, rest = next) {
        next = rest->next;
        rest->next = done;
    }
    return done;
}

void sift0(struct cell **link)
{
    while (*link) {
        struct cell *cell = *link;
        if (cell->weight > 0) {
            link = &cell->next;
            continue;
        }
        *link = cell->next;
        free(cell);
    }
}

#define LAYER(own, below)                                                        \
    struct cell *flip##own(struct cell *list) { return flip##below(flip##below(list)); } \
    void sift##own(struct cell **list) { sift##below(list); sift##below(list); }

LAYER(1, 0) LAYER(2, 1) LAYER(3, 2) LAYER(4, 3) LAYER(5, 4) LAYER(6, 5)
LAYER(7, 6) LAYER(8, 7) LAYER(9, 8) LAYER(10, 9) LAYER(11, 10) LAYER(12, 11)
