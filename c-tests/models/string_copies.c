/* Each copy writes exactly as much as the real function. */
#include "../case.h"

int main(void)
{
    char small[4], large[8];
    strcpy(small, BUG == 1 ? "four" : "abc"); // BUG 1: out-of-bounds
    strncpy(large, small, sizeof large + (BUG == 2)); // BUG 2: out-of-bounds
    strcat(large, BUG == 3 ? "defgh" : "de"); // BUG 3: out-of-bounds
    strncat(large, "fghijk", 2 + (BUG == 4)); // BUG 4: out-of-bounds
    *stpcpy(small, "x") = 0;
    if (BUG == 5)
        strcpy(large, large + 1); // BUG 5: overlapping-copy

    char *prefix = strndup(large, 2);
    if (!prefix && BUG != 6)
        return 1;
    prefix[0] = 0; // BUG 6: unchecked-allocation
    prefix[2 + (BUG == 7)] = 0; // BUG 7: out-of-bounds
    free(prefix);
    return 0;
}
