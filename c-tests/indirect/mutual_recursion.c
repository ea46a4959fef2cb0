/* Two functions take turns to free a list of any length. */
#include "../case.h"
struct node { struct node *next; };

static void free_odd(struct node *node);

static void free_even(struct node *node)
{
    if (!node)
        return;
    free_odd(node->next);
    free(node);
}

static void free_odd(struct node *node)
{
    if (BUG != 1 && !node)
        return;
    free_even(node->next); // BUG 1: null-dereference
    if (BUG != 2)
        free(node);
}

int main(void)
{
    struct node *list = NULL;
    while (rand()) {
        struct node *node = xmalloc(sizeof *node); // BUG 2: memory-leak
        node->next = list;
        list = node;
    }
    free_even(list);
    return 0;
}
