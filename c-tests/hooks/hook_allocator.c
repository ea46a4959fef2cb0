// The allocator is a pointer that starts as malloc, and that a public setter may change.
#include <stdlib.h>

static void *(*take)(size_t) = malloc;
static void (*give)(void *) = free;

void set_allocator(void *(*new_take)(size_t), void (*new_give)(void *))
{
    take = new_take;
    give = new_give;
}

int total_of_squares(int count)
{
    int *scratch = take(4 * sizeof *scratch);
    if (!scratch)
        return -1;
    if (count > 4)
        return -1; // error: memory-leak
    scratch[0] = count * count;
    int total = scratch[0];
    give(scratch);
    return total;
}
