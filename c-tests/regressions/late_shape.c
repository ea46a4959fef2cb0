/* Only the ninth node owns data. Folding it with the others as if they were alike would hide its leak. */
#include "../case.h"
struct node { struct node *next; char *data; };

int main(void)
{
    struct node *head = NULL;
    for (unsigned made = 1; rand(); made++) {
        struct node *n = xmalloc(sizeof *n);
        n->data = made == 9 ? xmalloc(4) : NULL; // BUG 1: memory-leak
        n->next = head;
        head = n;
    }
    if (head && BUG == 1)
        free(head->data), head->data = NULL;
    while (head) {
        struct node *rest = head->next;
        if (BUG != 1)
            free(head->data);
        free(head);
        head = rest;
    }
    return 0;
}
