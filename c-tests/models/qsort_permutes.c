// verdict: unknown
/* Sorting only permutes the pointers. */
#include <stdlib.h>

static int by_value(const void *a, const void *b)
{
    return **(int *const *)a - **(int *const *)b;
}

int main(void)
{
    int *x = calloc(1, sizeof *x), *y = calloc(1, sizeof *y);
    if (!x || !y)
        abort();
    int *items[2] = {x, y};
    qsort(items, 2, sizeof *items, by_value);
    free(items[0]);
    free(items[1]);
    free(x);
    return 0;
}
