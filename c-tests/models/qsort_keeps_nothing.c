/* qsort does not keep the array. */
#include <stdlib.h>

static int by_value(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int main(void)
{
    int *items = calloc(4, sizeof *items);
    if (!items)
        return 1;
    qsort(items, 4, sizeof *items, by_value);
    items = NULL; // error: memory-leak
    return 0;
}
