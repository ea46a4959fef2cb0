#include <stdlib.h>

int *make_pair(void)
{
    int *pair = malloc(2);
    if (pair)
        pair[0] = pair[1] = 0;
    return pair;
}
