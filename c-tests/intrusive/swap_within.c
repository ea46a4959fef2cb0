/* Swapping every two nodes of a list, neighbours included. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    any_list(&list);
    struct list_head *one = at(&list, any_position(&list)), *other = at(&list, any_position(&list));
    if (one == &list.head || other == &list.head || one == other)
        return 0;
    struct list_head *after = one->next;
    list_swap(one, other);
    assert(other->next == (after == other ? one : after));
    assert(length(&list.head) == list.length);
    if (BUG == 1)
        assert(other->next == after); // BUG 1: assertion-failure
    return 0;
}
