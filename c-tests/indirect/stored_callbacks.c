/* Targets come from a field, a constant table, a result and a global that only ever has one value. */
#include "../case.h"
typedef void action(void *);
struct handle { action *close; void *data; };

static void keep(void *block) { (void)block; }
static void drop(void *block) { free(block); }

static action *const table[] = {keep, drop, NULL};
static action *hook = drop;

static action *choose(int owns) { return owns ? drop : keep; }
static void finish(struct handle *handle) { handle->close(handle->data); }

int main(void)
{
    char local;
    struct handle owner = {drop, xmalloc(1)}, borrower = {BUG == 1 ? drop : keep, &local};
    finish(&owner);
    finish(&borrower); // BUG 1: invalid-free

    void *block = xmalloc(1);
    int index = rand() % (BUG == 2 ? 3 : 2);
    table[index](block); // BUG 2: null-dereference
    choose(BUG == 3 || index == 0)(block); // BUG 3: double-free

    block = xmalloc(1); // BUG 4: memory-leak
    if (BUG == 4)
        hook = keep;
    hook(block);
    return 0;
}
