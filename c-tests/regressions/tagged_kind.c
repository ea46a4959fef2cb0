/* Only a callee tests the tag. Comparing the rest of the word says nothing about it. */
#include "../case.h"

static const unsigned char widths[4] = { 1, 2, 4, 8 };
static int is_small(uintptr_t word) { if ((word & 15) < 4) return 1; return 0; }
static int width(uintptr_t word) { return widths[word & 15]; }

int width_if_same(uintptr_t word, uintptr_t other, int *small)
{
    *small = is_small(word);
    return (word & ~255ul) == other ? width(word) : 0;
}
