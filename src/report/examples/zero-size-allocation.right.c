#include <stdlib.h>

char *make_buffer(size_t size)
{
    if (size == 0)
        return NULL;
    return malloc(size);
}
