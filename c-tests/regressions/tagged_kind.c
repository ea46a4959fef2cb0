/* Only a callee tests the tag. Comparing the rest of the word with another says nothing about it. */
#include "../case.h"

static const unsigned char widths[4] = { 1, 2, 4, 8 };

static int is_known(uintptr_t word)
{
    if ((word & 15) < 4)
        return 1;
    return 0;
}

int width(uintptr_t word, uintptr_t other, int *known, int *same)
{
    *known = is_known(word);
    *same = (word & ~255ul) == other;
    return widths[word & 15];
}
