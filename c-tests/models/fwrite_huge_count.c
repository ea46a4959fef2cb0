/* A count above LONG_MAX must not make the rest of the path vanish. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    char *p = malloc(1);
    if (!p)
        return 1;
    fwrite(p, 0, (size_t)-1, stdout);
    free(p);
    free(p); // error: double-free
    return 0;
}
