#include <stdlib.h>

char *make_buffer(size_t size)
{
    if (size == 0)
        return malloc(size);
    return malloc(size);
}
