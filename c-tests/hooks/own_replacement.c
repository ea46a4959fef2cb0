// The program's own replacement gives less than it is asked for, so no proof may rest on the default.
// verdict: unknown
#include <stdlib.h>

static void *(*take)(size_t) = malloc;
static void *half(size_t size) { return malloc(size / 2); }

void save_memory(void) { take = half; }

long *make(void)
{
    long *number = take(sizeof *number);
    if (number)
        *number = 1;
    return number;
}
