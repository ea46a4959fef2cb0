/* A large program applies the contract of `serve`, which must have what the endless loop needs. */
#include <stdlib.h>
#define TEN(x) x x x x x x x x x x
const char *gnu_get_libc_version(void);
static int total;

static void start_up(void)
{
    TEN(TEN(TEN(total += 3;)))
    gnu_get_libc_version();
}

static void serve(int *state)
{
    for (unsigned tick = 0;; tick++)
        if (tick == 1000)
            *state = rand();
}

int main(void)
{
    start_up();
    int *state = malloc(sizeof *state);
    if (!state)
        return 1;
    free(state);
    serve(state); // error: use-after-free
}
