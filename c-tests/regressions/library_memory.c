/* What the library owns may be read, and not freed. */
#include "../case.h"

int main(void)
{
    char *message = strerror(1);
    if (BUG == 1)
        free(message); // BUG 1: invalid-free
    return message[0];
}
