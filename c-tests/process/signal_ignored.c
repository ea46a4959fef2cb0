// signal() fails only for a bad signal number.
#include <signal.h>
#include <stdlib.h>

int start(void)
{
    char *p = malloc(8);
    if (signal(SIGPIPE, SIG_IGN) == SIG_ERR)
        return 1;
    free(p);
    return 0;
}
