#include <stddef.h>

struct node { struct node *next; int value; };

int second(struct node *list)
{
    if (list->next == NULL)
        return 0;
    return list->next->value;
}
