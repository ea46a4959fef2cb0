// Contracts of rings with back links, applied to a caller's ring.
#include "../case.h"

struct ring { struct ring *next, *previous; };
struct task { long id; struct ring ring; int is_done; };

void finish_all(struct ring *head)
{
    for (struct ring *at = head->next; at != head; at = at->next)
        container_of(at, struct task, ring)->is_done = 1;
}

void drop_done(struct ring *head)
{
    for (struct ring *at = head->next, *next; at != head; at = next) {
        next = at->next;
        if (container_of(at, struct task, ring)->is_done) {
            next->previous = at->previous;
            at->previous->next = next;
            free(container_of(at, struct task, ring));
        }
    }
}

void drop_twice(struct ring *head)
{
    drop_done(head);
    drop_done(head);
}

void finish_and_drop(struct ring *head)
{
    finish_all(head);
    drop_twice(head);
}
