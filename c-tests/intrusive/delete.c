/* Deleting every node. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    any_list(&list);
    int position = any_position(&list);
    if (!position)
        return 0;
    struct list_head *node = at(&list, position), *before = node->prev, *after = node->next;
    list_del(node);
    assert(before->next == after && length(&list.head) == list.length - 1);
    if (BUG == 1)
        list_del(node); // BUG 1: null-dereference
    return 0;
}
