/* "Low-Level Bi-Abduction", Fig. 1: one contract serves a ring of one node and a longer one, inside larger records. */
// options: --assume-alloc-succeeds
// status: complete *
// contracts: 1 init_dll insert_after
#include "../case.h"

struct dll { struct dll *next, *prev; };
struct emb_dll { int value; struct dll link; };

void init_dll(struct dll *x)
{
    x->next = x;
    x->prev = x;
}

void insert_after(struct dll *l, struct dll *j)
{
    struct dll *n = l->next;
    j->next = n;
    j->prev = l;
    l->next = j;
    n->prev = j; // BUG 1: use-after-free
}

static struct emb_dll *make(void)
{
    struct emb_dll *node = malloc(sizeof *node);
    init_dll(&node->link);
    return node;
}

int main(void)
{
    struct emb_dll *head = make(), *second = make(), *third = make();
    insert_after(&head->link, &second->link);
    if (BUG == 1)
        free(second);
    insert_after(&head->link, &third->link);
    free(container_of(head->link.prev, struct emb_dll, link));
    free(container_of(head->link.next, struct emb_dll, link));
    free(head);
    return 0;
}
