/* Operations on a circular doubly linked list, in the names of its fields. */
// status: complete *
// snapshot: contracts raw
#include <stddef.h>

struct list_head { struct list_head *next, *prev; };

void list_add(struct list_head *new, struct list_head *head)
{
    struct list_head *first = head->next;
    first->prev = new;
    new->next = first;
    new->prev = head;
    head->next = new;
}

void list_del(struct list_head *entry)
{
    struct list_head *before = entry->prev, *after = entry->next;
    before->next = after;
    after->prev = before;
    entry->next = entry->prev = NULL;
}

void list_splice(const struct list_head *list, struct list_head *head)
{
    struct list_head *first = list->next;
    if (first == list)
        return;
    struct list_head *last = list->prev, *at = head->next;
    first->prev = head;
    head->next = first;
    last->next = at;
    at->prev = last;
}
