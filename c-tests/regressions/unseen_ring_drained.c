// A callee's fault that needs an ill-formed ring is not the fault of a caller whose ring unseen code has filled.
// verdict: unknown
#include <stdlib.h>

struct link {
    struct link *next, *previous;
};

void load(struct link *head);

static struct link *pop(struct link *head)
{
    struct link *first = head->next;
    if (first == head)
        return NULL;
    first->next->previous = first->previous;
    first->previous->next = first->next;
    return first;
}

static void drain(struct link *head)
{
    for (struct link *first; (first = pop(head));)
        free(first);
}

void start(void)
{
    struct link head = {&head, &head};
    load(&head);
    drain(&head);
}
