/* `qsort` demands the whole array, and calls the comparison. */
#include "../case.h"

static int *calls;

static int compare(const void *left, const void *right)
{
    ++*calls; // BUG 2: null-dereference
    return *(const int *)left - *(const int *)right;
}

int main(void)
{
    int numbers[3] = {rand(), 2, 1}, count = 0;
    calls = BUG == 2 ? NULL : &count;
    qsort(numbers, 3 + (BUG == 1), sizeof *numbers, compare); // BUG 1: out-of-bounds
    calls = NULL;
    return numbers[0];
}
