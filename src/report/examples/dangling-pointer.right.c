#include <stdlib.h>

int renew(char **buffer)
{
    free(*buffer);
    *buffer = malloc(64);
    return *buffer ? 0 : -1;
}
