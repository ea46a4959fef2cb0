/* The double free needs flags that only a callee tests. Flags from code without a body are no ground for a finding. */
#include "../case.h"

struct chunk { int flags; char *data; };
struct chunk *next_chunk(void);

static void drop_if(struct chunk *chunk, int flag)
{
    if (chunk->flags & flag)
        free(chunk->data);
}

void drop(struct chunk *chunk) { drop_if(chunk, 1); drop_if(chunk, 2); }
void drop_next(void) { drop(next_chunk()); }
void drop_two(void) { drop_next(); drop_next(); }

void drop_both_kinds(void)
{
    struct chunk chunk = { 3, xmalloc(4) };
    drop(&chunk); // error: double-free
}
