/* A finding that rests on a failed allocation or on code without a body is a warning, and says so. */
// snapshot: messages
#include "../case.h"

struct pair { char *left, *right; };

int is_ready(void);

int *unchecked(void)
{
    int *counter = malloc(sizeof *counter);
    *counter = 0; // warning: unchecked-allocation
    return counter;
}

struct pair *leak_on_failure(void)
{
    struct pair *pair = xmalloc(sizeof *pair);
    pair->left = malloc(8);
    if (!pair->left)
        return NULL; // warning: memory-leak
    return pair;
}

void rests_on_unknown(void)
{
    char *buffer = xmalloc(8);
    if (is_ready())
        free(buffer);
    free(buffer); // warning: double-free
}

void *nothing(void)
{
    return malloc(0); // warning: zero-size-allocation
}
