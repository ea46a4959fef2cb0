/* The callee's contract has no case for equal pointers, so the call must not use it. */
#include "../case.h"

static int mark(char *first, char *second, int i, int j)
{
    first[i] = 1;
    second[j] = 2;
    return first == second ? (BUG == 1 ? 4 : 3) : 2;
}

int main(void)
{
    char flags[4];
    flags[mark(flags, flags, 0, 1)] = 0; // BUG 1: out-of-bounds
    return 0;
}
