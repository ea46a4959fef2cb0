// verdict: unknown
/* The comparison runs more than once. */
#include <stdlib.h>

static int seen[1], count;

static int compare(const void *key, const void *item)
{
    seen[count++] = *(const int *)item;
    return *(const int *)key - *(const int *)item;
}

int main(void)
{
    int items[6] = {1, 2, 3, 4, 5, 6}, key = 1;
    return !bsearch(&key, items, 6, sizeof *items, compare);
}
