/* No caller can serve both paths, so there is no contract, and no proof. */
// verdict: unknown
// contracts: 0 two_starts empty_or_not
#include "../case.h"
#include <assert.h>

void two_starts(int *block)
{
    free(rand() ? block - 1 : block);
}

void empty_or_not(const char *text)
{
    if (rand())
        assert(strlen(text) == 0);
    else
        assert(text[0] != 0);
}
