/* Adding after and before every position. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    struct list_head node;
    any_list(&list);
    struct list_head *place = at(&list, any_position(&list));
    if (rand()) {
        list_add(&node, place);
        assert(place->next == &node);
    } else {
        list_add_tail(&node, place);
        assert(place->prev == &node);
    }
    assert(length(&list.head) == list.length + 1);
    if (BUG == 1)
        assert(list.length < 3 || list.nodes[1].next != &node); // BUG 1: assertion-failure
    return 0;
}
