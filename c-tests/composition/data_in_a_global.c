// Unseen code may change the data between the test and the use, though `main` never looks at it.
// verdict: unknown
#include "nodes.h"

int level;
void poll_level(void);

void mark(struct node *list)
{
    for (int seen[2]; list; list = list->next)
        if (*list->data == 0 || *list->data == 1) {
            poll_level();
            seen[*list->data] = 1;
        }
}

int main(void)
{
    struct node *list = NULL;
    while (rand() % 8)
        list = push(list, &level);
    if (HIDDEN)
        mark(list);
    drop(list);
}
