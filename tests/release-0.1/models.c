#include <stdlib.h>

/* Never fails, and clears the block. */
void *storage_new(size_t size)
{
    void *block = calloc(1, size);
    if (!block)
        abort();
    return block;
}

/* Takes the message over, unless it fails. */
int storage_send(void *message)
{
    if (rand())
        return -1;
    free(message);
    return 0;
}
