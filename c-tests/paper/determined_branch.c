/* "Low-Level Bi-Abduction", Appendix A: a branch that the caller decides gives a contract for each side. */
// options: --assume-alloc-succeeds
// status: complete *
// contracts: 2 node_or_new
#include "../case.h"

struct sll { struct sll *next; };

struct sll *node_or_new(struct sll *x)
{
    if (x != NULL)
        return x;
    struct sll *fresh = malloc(sizeof *fresh); // BUG 1: memory-leak
    fresh->next = NULL;
    return fresh;
}

int main(void)
{
    struct sll *node = node_or_new(NULL);
    free(node_or_new(BUG == 1 ? NULL : node));
    return 0;
}
