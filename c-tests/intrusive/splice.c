/* Splicing every list after and before every position of another. */
#include "short_lists.h"

int main(void)
{
    struct sample from, to;
    any_list(&from);
    any_list(&to);
    struct list_head *place = at(&to, any_position(&to)), *first = from.head.next, *last = from.head.prev;
    if (rand()) {
        list_splice_init(&from.head, place);
        assert(!from.length || place->next == first);
    } else {
        list_splice_tail_init(&from.head, place);
        assert(!from.length || place->prev == last);
    }
    assert(list_empty(&from.head) && length(&to.head) == from.length + to.length);
    return 0;
}
