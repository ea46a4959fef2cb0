/* Unseen code may have redirected a link, so a later call through it need not reach the old target. */
// verdict: unknown
#include "late.h"

struct slot { int *value; };
struct holder { struct slot *slot; };
void redirect(struct holder *);
void fill(struct slot *);
static struct slot first;

void maybe_redirect(struct holder *holder, OPTIONAL)
{
    if (rand() & 1)
        redirect(holder);
    MANY_PATHS;
}

void fill_current(struct holder *holder, OPTIONAL)
{
    fill(holder->slot);
    MANY_PATHS;
}

int read_first(void)
{
    struct holder holder = { &first };
    maybe_redirect(&holder, NONE);
    first.value = NULL;
    fill_current(&holder, NONE);
    LATE return *first.value;
    return 0;
}
