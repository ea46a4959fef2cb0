/* With glibc, a size of 0 frees the block and gives null. */
#include <stdlib.h>

static void resize(size_t size)
{
    char *old = malloc(4);
    if (!old)
        abort();
    char *new = realloc(old, size);
    free(new ? new : old);
}

int main(void)
{
    resize(0); // error: double-free
    return 0;
}
