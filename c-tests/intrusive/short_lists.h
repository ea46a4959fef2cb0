/* Lists of 0 to 3 nodes and every position in them. Nothing here loops, so nothing is abstracted. */
#include <assert.h>
#include "list.h"

struct sample { struct list_head head, nodes[3]; int length; };

#define THRICE(step) step step step

static inline void any_list(struct sample *list)
{
    INIT_LIST_HEAD(&list->head);
    list->length = 0;
    THRICE(if (rand()) return; list_add_tail(&list->nodes[list->length++], &list->head);)
}

/* 0 is the head. */
static inline int any_position(const struct sample *list)
{
    int position = 0;
    THRICE(if (position == list->length || rand()) return position; position++;)
    return position;
}

static inline struct list_head *at(struct sample *list, int position)
{
    return position ? &list->nodes[position - 1] : &list->head;
}

/* -1 if a back link is wrong or there are more than 8 nodes. */
static inline int length(const struct list_head *head)
{
    const struct list_head *node = head;
    int count = 0;
    THRICE(THRICE(if (node->next->prev != node) return -1; node = node->next; if (node == head) return count; count++;))
    return -1;
}
