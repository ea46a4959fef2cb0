/* "Low-Level Bi-Abduction", Appendix B: links point at whole records and carry a tag in their lowest bit. */
// status: complete *
// contracts: 1 link_get_next
#include "../case.h"

struct link { struct link *prev; void *next; };
struct item { long id; struct link link; };

static uintptr_t untagged(void *pointer) { return (uintptr_t)pointer & ~(uintptr_t)1; }

struct link *link_get_next(struct link *l)
{
    uintptr_t offset = (uintptr_t)l - untagged(l->prev->next);
    return (struct link *)(untagged(l->next) + offset);
}

int main(void)
{
    struct item *head = xmalloc(sizeof *head), *other = xmalloc(sizeof *other);
    head->link = (struct link){ &other->link, other };
    other->link = (struct link){ &head->link, (char *)head + 1 };
    struct link *next = link_get_next(&head->link);
    if (BUG == 1)
        free(next); // BUG 1: invalid-free
    else
        free(container_of(next, struct item, link));
    free(head);
    return 0;
}
