#include <stdlib.h>

struct node { struct node *next; };

struct node *pop(struct node *first)
{
    struct node *rest = first->next;
    free(first);
    return rest;
}
