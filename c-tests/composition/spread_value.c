// The callee writes into each node a value that one of them had before.
// verdict: unknown
#include "nodes.h"

void spread(struct node *list)
{
    if (list)
        for (int *data = list->data; (list = list->next);)
            list->data = data;
}

int main(void)
{
    int number;
    struct node *rest = NULL;
    while (rand() % 8)
        rest = push(rest, &number);
    struct node *list = push(rest, NULL);
    spread(list);
    if (HIDDEN && rest)
        *rest->data = 1;
    drop(list);
}
