#include <stdlib.h>

int work(int failed)
{
    char *buffer = malloc(64);
    if (failed) {
        free(buffer);
        return -1;
    }
    free(buffer);
    return 0;
}
