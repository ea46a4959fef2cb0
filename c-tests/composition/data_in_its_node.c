// The callee frees a node and then reads its data, which lies in that node.
// verdict: unknown
#include "nodes.h"

int drain(struct node *list)
{
    int last = 0;
    for (struct node *next; list; list = next) {
        int *data = list->data;
        next = list->next;
        free(list);
        last = data ? *data : last;
    }
    return last;
}

int main(void)
{
    struct node *list = NULL;
    while (rand() % 8) {
        list = push(list, NULL);
        list->data = &list->own;
    }
    while (rand() % 8)
        list = push(list, NULL);
    if (HIDDEN && list && !list->data)
        drain(list);
    else
        drop(list);
}
