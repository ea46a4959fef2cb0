/* Replacing every node, and the head, even of an empty list. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    struct list_head node;
    any_list(&list);
    struct list_head *old = at(&list, any_position(&list)), *after = old->next;
    list_replace(old, &node);
    assert(node.next == (after == old ? &node : after));
    assert(length(&node) == list.length);
    if (BUG == 1)
        assert(length(&list.head) == list.length); // BUG 1: assertion-failure
    return 0;
}
