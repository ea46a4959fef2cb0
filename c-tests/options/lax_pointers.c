/* By default a pointer may leave its block, and only an access out there is a fault. */
#include "../case.h"

int main(void)
{
    char *block = xmalloc(8);
    char *far = block + 100, *from_one = block - 1;
    far[BUG == 1 ? -92 : -93] = 0; // BUG 1: out-of-bounds
    from_one[BUG == 2 ? 0 : 1] = 0; // BUG 2: out-of-bounds
    free(far - 100);
    return 0;
}
