// verdict: unknown
/* Destructors are not run, so this double free must keep the program from being proved. */
#include "../case.h"

static char *buffer;

__attribute__((destructor)) static void finish(void) { free(buffer); }

int main(void)
{
    buffer = malloc(1);
    free(buffer);
    return 0;
}
