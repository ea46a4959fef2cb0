#include <errno.h>
#include "../case.h"

static int make(int **result)
{
    *result = malloc(sizeof **result);
    return *result ? 0 : -errno;
}

int main(void)
{
    int *number;
    errno = 0;
    if (make(&number) != 0 && BUG != 1)
        return 1;
    *number = 1; // BUG 1: unchecked-allocation
    free(number);
    return 0;
}
