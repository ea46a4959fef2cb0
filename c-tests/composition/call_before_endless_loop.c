// The only path that calls unseen code never ends.
// verdict: unknown
#include "nodes.h"

int level;
void poll_level(void);

void watch(int *value)
{
    int before = *value, changes[1];
    while (rand() % 2) {}
    if (rand()) {
        poll_level();
        changes[*value - before] = 0;
        for (;;) {}
    }
}

int main(void)
{
    if (HIDDEN)
        watch(&level);
}
