#include <stdlib.h>

struct node { struct node *next; };

struct node *pop(struct node *first)
{
    free(first);
    return first->next;
}
