/* With a status other than 0, error does not return. */
// status: complete *
#include <error.h>
#include <stdlib.h>

int main(void)
{
    char *p = malloc(4);
    if (!p)
        error(EXIT_FAILURE, 0, "out of memory");
    p[0] = 1;
    free(p);
    return 0;
}
