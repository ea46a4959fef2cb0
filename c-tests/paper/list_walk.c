/* "Low-Level Bi-Abduction", Appendix A: the cells that a loop visits fold into a list segment. */
// status: complete *
#include "../case.h"

struct sll { struct sll *next; };

void walk(struct sll *x)
{
    while (x != NULL)
        x = x->next; // BUG 1: uninitialized-pointer
}

int main(void)
{
    struct sll last, middle = { &last }, first = { &middle };
    if (BUG != 1)
        last.next = NULL;
    walk(&first);
    return 0;
}
