// verdict: unknown
/* The handler runs after main, and frees the block again. */
#include <stdlib.h>

static char *block;

static void clean_up(void)
{
    free(block);
}

int main(void)
{
    block = malloc(4);
    atexit(clean_up);
    free(block);
    return 0;
}
