/* "Low-Level Bi-Abduction", Example 1: the caller holds two of the cells that the callee needs, and abduces the third. */
// status: complete *
// contracts: 1 g f
#include "../case.h"

struct link { struct link *next; };
struct pair { struct link *first; long tag; };

struct link *g(struct pair *y)
{
    y->tag++;
    return y->first->next; // BUG 1: null-dereference
}

struct link *f(struct pair *x)
{
    struct link *first = x->first;
    x->tag = first == NULL;
    return g(x);
}

int main(void)
{
    struct link last = { NULL };
    struct pair pair = { BUG == 1 ? NULL : &last, 0 };
    return f(&pair) != NULL;
}
