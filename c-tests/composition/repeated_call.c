// The second `tick` may write what `watch` has kept since the first.
// verdict: unknown
#include "nodes.h"

void watch(int *value), tick(void);

void start(int *value)
{
    *value = 0;
    tick();
    watch(value);
    *value = 1;
    tick();
}

int main(void)
{
    int index, table[2];
    if (HIDDEN) {
        start(&index);
        table[index] = 0;
    }
}
