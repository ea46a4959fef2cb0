// Twelve optional calls of unseen code would be 4,096 paths if they were kept apart.
#include "../case.h"

void trace(int step);

struct settings { int level; void (*report)(struct settings *); };
static struct settings *usual, *fallback;

void set(struct settings *first, struct settings *second)
{
    usual = first;
    fallback = second;
}

// Each of the three may be null, also after the paths are joined.
void note(struct settings *own, int level)
{
    own = own ? own : usual;
    own = own ? own : fallback;
    if (level & 1)
        trace(level);
    if (own && own->level > level && own->report)
        own->report(own);
}

#define STEP(n) if (flags >> n & 1) note(NULL, n);

int run(unsigned flags)
{
    int *count = xmalloc(sizeof *count);
    *count = 0;
    STEP(0) STEP(1) STEP(2) STEP(3) STEP(4) STEP(5) STEP(6) STEP(7) STEP(8) STEP(9) STEP(10) STEP(11)
    int result = count[*count + (BUG == 1)]; // BUG 1: out-of-bounds
    free(count);
    return result;
}
