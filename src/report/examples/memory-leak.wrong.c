#include <stdlib.h>

int work(int failed)
{
    char *buffer = malloc(64);
    if (failed)
        return -1;
    free(buffer);
    return 0;
}
