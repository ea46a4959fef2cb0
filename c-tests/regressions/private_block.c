/* A callee's tests have no bearing on a block that it cannot reach. */
#include "../case.h"

static void choose(int *from, int *to)
{
    if (*from)
        *to = 1;
    else
        *to = 2;
}

void update(int *value)
{
    char *scratch = xmalloc(1); // BUG 1: memory-leak
    choose(value, value);
    if (BUG != 1)
        free(scratch);
}
