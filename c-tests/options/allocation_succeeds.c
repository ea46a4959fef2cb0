/* Allocations need no test, but their blocks still have bounds. */
// options: --assume-alloc-succeeds
#include "../case.h"

int main(void)
{
    char *block = malloc(2);
    block[1] = 0;
    block = realloc(block, 4);
    block[BUG == 1 ? 4 : 3] = 0; // BUG 1: out-of-bounds
    free(block);
    return 0;
}
