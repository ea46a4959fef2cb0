/* Cutting after and before every position. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    struct list_head front;
    any_list(&list);
    int position = any_position(&list), moved = position;
    if (rand()) {
        list_cut_position(&front, &list.head, at(&list, position));
    } else {
        list_cut_before(&front, &list.head, at(&list, position));
        moved = position ? position - 1 : list.length;
    }
    assert(length(&front) == moved && length(&list.head) == list.length - moved);
    if (BUG == 1)
        assert(length(&front) == position); // BUG 1: assertion-failure
    return 0;
}
