/* Moving every node after and before every position of another list. */
#include "short_lists.h"

int main(void)
{
    struct sample from, to;
    any_list(&from);
    any_list(&to);
    struct list_head *node = at(&from, any_position(&from)), *place = at(&to, any_position(&to));
    if (node == &from.head)
        return 0;
    if (rand()) {
        list_move(node, place);
        assert(place->next == node);
    } else {
        list_move_tail(node, place);
        assert(place->prev == node);
    }
    assert(length(&from.head) == from.length - 1 && length(&to.head) == to.length + 1);
    return 0;
}
