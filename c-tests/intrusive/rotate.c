/* Rotating by one, and every node to the front. */
#include "short_lists.h"

int main(void)
{
    struct sample list;
    any_list(&list);
    struct list_head *node = at(&list, any_position(&list)), *first = list.head.next;
    if (node == &list.head) {
        list_rotate_left(&list.head);
        assert(list.head.prev == first);
    } else {
        list_rotate_to_front(node, &list.head);
        assert(list.head.next == node);
    }
    assert(length(&list.head) == list.length);
    return 0;
}
