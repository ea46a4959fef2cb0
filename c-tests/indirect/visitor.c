/* A callback with a context is applied to each node of a list of any length. */
#include "../case.h"
struct node { struct node *next; int value; };

static void each(struct node *node, void (*visit)(struct node *, void *), void *context)
{
    for (struct node *ahead; node; node = ahead) {
        ahead = node->next;
        visit(node, context);
    }
}

static void add(struct node *node, void *sum) { *(int *)sum += node->value; } // BUG 1: null-dereference
static void release(struct node *node, void *unused) { free(node); } // BUG 2: use-after-free

int main(void)
{
    struct node *list = NULL;
    while (rand()) {
        struct node *node = xmalloc(sizeof *node); // BUG 3: memory-leak
        *node = (struct node){list, 1};
        list = node;
    }
    int sum = 0;
    each(list, BUG == 2 ? release : add, BUG == 1 ? NULL : &sum);
    each(list, BUG == 3 ? add : release, &sum);
    return 0;
}
