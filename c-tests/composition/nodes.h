/* Lists whose nodes point at a number. */
#include "../case.h"

struct node { struct node *next; int *data; int own; };

static struct node *push(struct node *list, int *data)
{
    struct node *node = xmalloc(sizeof *node);
    *node = (struct node){list, data, 0};
    return node;
}

static void drop(struct node *list)
{
    for (struct node *next; list; list = next) {
        next = list->next;
        free(list);
    }
}

/* No search reports a fault behind a test of floats, so only a proof can be wrong there. */
#define HIDDEN (rand() * 0.5 > 3.0)
