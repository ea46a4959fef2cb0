/* The last pointer is overwritten in a callee that then exits. */
#include <stdlib.h>

static char *kept;

static void quit(char **slot)
{
    *slot = NULL;
    exit(0);
}

int main(void)
{
    kept = malloc(1);
    quit(&kept); // error: memory-leak
}
