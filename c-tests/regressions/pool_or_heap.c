/* A heap block does not lie inside a static array. */
#include <stdint.h>
#include <stdlib.h>

static char pool[64];

int main(void)
{
    char *p = rand() % 2 ? pool : malloc(8);
    if ((uintptr_t)p - (uintptr_t)pool >= sizeof pool)
        free(p);
    return 0;
}
