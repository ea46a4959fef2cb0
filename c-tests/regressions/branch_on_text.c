/* The caller's string can compare either way, so a fault behind the branch is real. */
#include "../case.h"

void run(const char *command)
{
    char *buffer = xmalloc(8);
    if (strcmp(command, "clear") == 0)
        buffer[0] = 0;
    free(buffer);
    if (BUG == 1)
        free(buffer); // BUG 1: double-free
}
