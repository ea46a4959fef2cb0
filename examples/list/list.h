/* A circular, doubly linked list in the style of the Linux kernel's: the links live inside the items. */
#ifndef LIST_H
#define LIST_H

#include <stddef.h>

struct list_head {
    struct list_head *next, *prev;
};

/* The item of type TYPE whose field MEMBER is at LINK. */
#define list_entry(link, type, member) ((type *)((char *)(link) - offsetof(type, member)))

static inline void list_init(struct list_head *head)
{
    head->next = head->prev = head;
}

static inline int list_empty(const struct list_head *head)
{
    return head == head->next;
}

/* Puts NEW right after HEAD. */
static inline void list_add(struct list_head *new, struct list_head *head)
{
    new->prev = head;
    new->next = head->next;
    new->next->prev = new;
    head->next = new;
}

static inline void list_del(struct list_head *entry)
{
    entry->prev->next = entry->next;
    entry->next->prev = entry->prev;
}

#endif
