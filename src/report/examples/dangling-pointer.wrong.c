#include <stdlib.h>

int renew(char **buffer)
{
    free(*buffer);
    char *fresh = malloc(64);
    if (!fresh)
        return -1;
    *buffer = fresh;
    return 0;
}
