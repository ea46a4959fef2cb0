#include <stddef.h>

struct node { struct node *next; int value; };

int second(struct node *list)
{
    if (list->next == NULL)
        return list->next->value;
    return list->next->value;
}
