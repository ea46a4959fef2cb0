/* The linker leaves a weak function null if nothing defines it. */
#include "../case.h"

void hook(void) __attribute__((weak));

int main(void)
{
    char *block = xmalloc(1);
    if (BUG == 1 && !hook)
        free(block);
    free(block); // BUG 1: double-free
    return 0;
}
