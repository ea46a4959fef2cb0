/* One path reads through the pointer untested, and another finds it null. Joining them must not excuse a null. */
// status: complete *
// contracts: 0 without_value
#include "../case.h"

#define MAYBE(n) if (counts->n) sum += *counts->n;
struct counts { int *a, *b, *c, *d, *e, *f; };

static int tally(int *value, struct counts *counts)
{
    int sum = 0;
    if (rand())
        sum = *value;
    else if (value)
        abort();
    MAYBE(a) MAYBE(b) MAYBE(c) MAYBE(d) MAYBE(e) MAYBE(f)
    return sum;
}

void without_value(struct counts *counts)
{
    tally(NULL, counts); // error: null-dereference
}
