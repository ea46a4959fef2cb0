// verdict: unknown
/* A handler may run in any later call of the library, so `slot` need not be null. */
#include <signal.h>

static int cell, *slot;

static void fill(int number)
{
    slot = &cell;
}

static void install(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigaction(SIGUSR1, &action, 0);
}

int main(void)
{
    install(fill);
    slot = 0;
    raise(SIGUSR1);
    return *slot;
}
