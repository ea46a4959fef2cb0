/* Unlinking the first node changes the head, so the second iteration does not meet that node again. */
#include "../case.h"

struct link { struct link *next, *prev; };

void drain(struct link *head)
{
    while (head->next != head) {
        struct link *first = head->next;
        first->prev->next = first->next;
        first->next->prev = first->prev;
        free(first);
        if (BUG == 1)
            first->next = NULL; // BUG 1: use-after-free
    }
}
