/* Recursion walks down an array. */
#include "../case.h"

static void fill(char *buffer, int index)
{
    if (index < 0)
        return;
    buffer[index] = 0; // BUG 1: out-of-bounds
    fill(buffer, index - 1);
}

int main(void)
{
    char buffer[4];
    fill(buffer, BUG == 1 ? 4 : 3);
    return 0;
}
