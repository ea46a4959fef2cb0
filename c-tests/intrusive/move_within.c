/* Moving every node after and before every other position of its own list. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    any_list(&list);
    struct list_head *node = at(&list, any_position(&list)), *place = at(&list, any_position(&list));
    if (node == &list.head || (BUG != 1 && node == place))
        return 0;
    if (rand()) {
        list_move(node, place); // BUG 1: null-dereference
        assert(place->next == node);
    } else {
        list_move_tail(node, place); // BUG 1: null-dereference
        assert(place->prev == node);
    }
    assert(length(&list.head) == list.length);
    return 0;
}
