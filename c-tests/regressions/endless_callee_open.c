/* A loop that never ends still has demands. */
#include <stdlib.h>

static void serve(int *counter, int forever)
{
    if (forever)
        for (;;)
            *counter += rand() % 2;
}

void start(void)
{
    serve(NULL, rand()); // error: null-dereference
}
