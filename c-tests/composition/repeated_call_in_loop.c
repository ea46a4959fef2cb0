// From the second round on, `tick` may write what `watch` has kept.
// verdict: unknown
#include "nodes.h"

void watch(int *value), tick(void);

void rounds(int *value)
{
    for (int table[2]; rand() % 2; watch(value)) {
        *value = 1;
        tick();
        table[*value] = 0;
    }
}

int main(void)
{
    int index;
    if (HIDDEN)
        rounds(&index);
}
