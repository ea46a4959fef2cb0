/* Open functions over a null-terminated list. Their contracts are also run in the interpreter. */
// status: complete *
#include "../case.h"
struct node { int value; struct node *next; char *name; };

struct node *reverse(struct node *list)
{
    struct node *done = NULL;
    while (list) {
        struct node *rest = list->next;
        list->next = done;
        done = list;
        list = rest;
    }
    return done;
}

void append(struct node **link, struct node *tail)
{
    while (*link)
        link = &(*link)->next;
    *link = tail;
}

struct node *nth(struct node *list, unsigned index)
{
    for (; list && index; index--)
        list = list->next;
    return list;
}

void remove_all(struct node **link, int value)
{
    while (*link) {
        struct node *node = *link;
        if (node->value == value) {
            *link = node->next;
            free(node->name);
            free(node);
        } else {
            link = &node->next;
        }
    }
}

void insert_sorted(struct node **link, struct node *fresh)
{
    while (*link && (*link)->value < fresh->value)
        link = &(*link)->next;
    fresh->next = *link;
    *link = fresh;
}

struct node *copy(const struct node *list)
{
    struct node *first = NULL, **link = &first;
    for (; list; list = list->next, link = &(*link)->next) {
        *link = xmalloc(sizeof **link);
        **link = (struct node){list->value, NULL, NULL};
    }
    return first;
}

int are_equal(const struct node *one, const struct node *other)
{
    for (; one && other; one = one->next, other = other->next)
        if (one->value != other->value)
            return 0;
    return !one && !other;
}

int length(const struct node *list) { return list ? 1 + length(list->next) : 0; }
