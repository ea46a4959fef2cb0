/* `poll` writes only what happened, and without a time limit it does not give 0. */
#include <poll.h>
#include "../case.h"

int main(void)
{
    static char is_ready[4];
    struct pollfd entries[2] = {{0, POLLIN}, {3 + (BUG == 1), POLLOUT}};
    char *buffer = xmalloc(1); // BUG 3: memory-leak
    int count = poll(entries, 2 + (BUG == 2), BUG == 3 ? 10 : -1); // BUG 2: out-of-bounds
    if (!count)
        return 1;
    for (int index = 0; count > 0 && index < 2; index++)
        if (entries[index].revents)
            is_ready[entries[index].fd] = 1; // BUG 1: out-of-bounds
    free(buffer);
    return 0;
}
