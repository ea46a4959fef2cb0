/* A global's initial zeros and those of a later memset are the same contents. */
#include "../case.h"

static int *slots[4];
static int count;

static void clear(void)
{
    for (int i = 0; i < 4; i++)
        free(slots[i]); // BUG 1: double-free
    if (BUG != 1)
        memset(slots, 0, sizeof slots);
    count = 0;
}

int main(void)
{
    while (rand()) {
        if (count < 4 && rand()) {
            slots[count++] = xmalloc(sizeof(int));
        } else if (count > 0 && rand()) {
            free(slots[0]);
            memmove(slots, slots + 1, 3 * sizeof *slots);
            slots[3] = NULL;
            count--;
        } else {
            clear();
        }
    }
    clear();
    return 0;
}
