#include <stdlib.h>

void work(int wants_buffer)
{
    char *buffer;
    if (wants_buffer)
        buffer = malloc(64);
    free(buffer);
}
