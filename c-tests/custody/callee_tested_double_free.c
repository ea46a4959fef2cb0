// Whichever way the callee goes, it misuses the freed table.
#include <stdlib.h>
#include <string.h>

struct tally {
    int *counts;
    size_t slots;
};

static int tally_prepare(struct tally *tally, size_t slots)
{
    if (tally->counts && tally->slots == slots) {
        tally->counts[0] = 0;
        return 0;
    }
    free(tally->counts);
    tally->counts = calloc(slots, sizeof *tally->counts);
    tally->slots = slots;
    return tally->counts ? 0 : -1;
}

int tally_restart(struct tally *tally, size_t slots)
{
    free(tally->counts);
    return tally_prepare(tally, slots); // error: double-free; error: use-after-free
}
