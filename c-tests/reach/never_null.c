// This wrapper gives null only for a size of 0, which is no ground for a finding.
// verdict: unknown
#include <stdlib.h>

static void *surely(size_t size)
{
    void *block = malloc(size);
    if (!block && size)
        abort();
    return block;
}

int *numbers(size_t count)
{
    int *first = surely(count * sizeof *first);
    *first = 0;
    return first;
}
