/* Only a callee tests the tag. Comparing the rest of the word says nothing about it. */
#include "../case.h"

struct cursor { uintptr_t word; long *parent; };
static const unsigned char widths[4] = { 1, 2, 4, 8 };

static int is_known(uintptr_t word)
{
    switch (word >> 3 & 15) {
    case 0: case 1: case 2: case 3: return 1;
    }
    return 0;
}

static int width(uintptr_t word) { return widths[word >> 3 & 15]; }

int width_of_child(struct cursor *cursor, int *known)
{
    *known = is_known(cursor->word);
    if ((cursor->word & ~255ul) == (uintptr_t)rand())
        return width(cursor->word);
    return 0;
}
