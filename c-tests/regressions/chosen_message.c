/* Paths that only chose a string constant are joined. What holds of all the constants is still known, and no more. */
// status: complete describe
// options: --entry describe
#include "../case.h"

#define NAME(n) (n == 0 ? "no" : n == 1 ? "one" : n == 2 ? "four" : n == 3 ? "seven" : "eleven")

void describe(int a, int b, int c, int d, int e)
{
    const char *first = NAME(a), *second = NAME(b), *third = NAME(c), *fourth = NAME(d), *fifth = NAME(e);
    char copy[BUG == 1 ? 6 : 7];
    strcpy(copy, first); // BUG 1: out-of-bounds
    strcpy(copy, second);
    strcpy(copy, third);
    copy[0] = fourth[BUG == 2 ? 3 : 2]; // BUG 2: out-of-bounds
    if (BUG == 3)
        free((char *)fifth); // BUG 3: invalid-free
    copy[1] = fifth[0];
}
