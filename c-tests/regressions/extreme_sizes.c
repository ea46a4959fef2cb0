/* None of these sizes may end a path in silence. */
#include <stdio.h>
#include "../case.h"

int main(void)
{
    int length = BUG == 1 ? -1 : 4;
    char text[length]; // BUG 1: out-of-bounds
    sprintf(text, "%*d", BUG == 2 ? -20 : -3, 1); // BUG 2: out-of-bounds

    char *block = xmalloc(1);
    char *moved = realloc(block, BUG == 3 ? 0 : 2);
    free(moved ? moved : block); // BUG 3: double-free
    return 0;
}
