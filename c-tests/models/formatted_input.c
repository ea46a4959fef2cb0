#include <stdio.h>
#include "../case.h"

int main(void)
{
    int index, table[4] = {0};
    char word[BUG == 1 ? 7 : 8];
    if (scanf("%d %7s", &index, word) != 2) // BUG 1: out-of-bounds
        return 1;
    if (index < 0 || index >= 4 + (BUG == 2))
        return 1;
    return table[index] + puts(word); // BUG 2: out-of-bounds
}
