/* "Low-Level Bi-Abduction", Appendix A: no caller decides this branch, so both sides share one precondition. */
// status: complete *
// contracts: 1 maybe_step
#include "../case.h"

struct sll { struct sll *next; };

struct sll *maybe_step(struct sll *x)
{
    return rand() ? x->next : x; // BUG 1: null-dereference
}

int main(void)
{
    struct sll only = { NULL };
    return maybe_step(BUG == 1 ? NULL : &only) == NULL;
}
