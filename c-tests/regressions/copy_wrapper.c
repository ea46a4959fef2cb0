/* The wrapper's contract has no name for the bytes that it copies, but the caller knows them. */
#include "../case.h"

static void copy(void *to, const void *from, size_t size) { memcpy(to, from, size); }

int main(void)
{
    int *indices = xmalloc(2 * sizeof *indices);
    int copied[2];
    char table[4] = {0};
    indices[0] = 1;
    indices[1] = BUG == 1 ? 4 : 3;
    copy(copied, indices, sizeof copied);
    free(indices);
    return table[copied[1]]; // BUG 1: out-of-bounds
}
