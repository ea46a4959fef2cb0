/* Swapping every node of a list with every node of another. */
#include "short_lists.h"

int main(void)
{
    struct sample left, right;
    any_list(&left);
    any_list(&right);
    struct list_head *one = at(&left, any_position(&left)), *other = at(&right, any_position(&right));
    if (one == &left.head || other == &right.head)
        return 0;
    struct list_head *after_one = one->next, *after_other = other->next;
    list_swap(one, other);
    assert(other->next == after_one && one->next == after_other);
    assert(length(&left.head) == left.length && length(&right.head) == right.length);
    return 0;
}
