// The calls in view are not all the calls of a destructor.
#include <stdlib.h>

static int is_late;

__attribute__((destructor)) static void finish(void)
{
    char *block = malloc(9);
    if (is_late)
        free(block);
    free(block); // error: double-free
}

void early(void)
{
    is_late = 0;
    finish();
    is_late = 1;
}
