/* The recursion spends the whole budget of the search. The path that skips it must still get to the end. */
#include "../case.h"

union level { union level *next; };

void release(union level *level, unsigned size)
{
    level = level->next;
    if (!level)
        return;
    if (size > 512)
        for (unsigned i = 0; i < 512; i++)
            release(level + i, size >> 9);
    free(level);
    free(level); // error: double-free
}
