/* Code without a body cannot follow a link that the callee has cut before calling it. */
#include "../case.h"

struct holder { int **slot; char *buffer; };
void notify(const struct holder *);
void announce(struct holder *);
int **current;

static void detach(struct holder *holder) { holder->slot = NULL; announce(holder); }
static void forget(struct holder *holder) { holder->buffer = NULL; notify(holder); }
static void clear_current(void) { current = NULL; announce(NULL); }
static void detach_afterwards(struct holder *holder) { announce(holder); holder->slot = NULL; }

int main(void)
{
    int *value = NULL;
    struct holder holder = { &value, NULL };
    if (BUG == 1)
        detach(&holder);
    else if (BUG == 2)
        current = &value, clear_current();
    else if (BUG == 3)
        holder.buffer = xmalloc(1), forget(&holder); // BUG 3: memory-leak
    else
        detach_afterwards(&holder);
    if (BUG == 1)
        return *value; // BUG 1: null-dereference
    if (BUG == 2)
        return *value; // BUG 2: null-dereference
    return BUG == 3 ? 0 : *value;
}
