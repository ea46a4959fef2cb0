#include <assert.h>
#include "../case.h"

int main(void)
{
    void *aligned;
    if (posix_memalign(&aligned, 64, 128) && BUG != 1)
        return 1;
    memset(aligned, 0, 128); // BUG 1: uninitialized-pointer
    assert((uintptr_t)aligned % 64 == 0);
    assert(!reallocarray(aligned, SIZE_MAX / 2 + 2, 2));

    int *grown = reallocarray(aligned, 64, sizeof *grown);
    if (!grown) {
        free(aligned);
        return 1;
    }
    grown[63 + (BUG == 2)] = 0; // BUG 2: out-of-bounds
    free(BUG == 3 ? aligned : grown); // BUG 3: double-free
    return 0;
}
