/* A hook that is null with a fallback does what that does. Draining a queue through it frees nothing twice. */
#include <stdlib.h>
#include <sys/queue.h>

void (*free_hook)(void *);

void release(void *block)
{
    if (free_hook)
        free_hook(block);
    else
        free(block);
}

struct header { TAILQ_ENTRY(header) link; char *key, *value; };
TAILQ_HEAD(headers, header);

void clear(struct headers *headers)
{
    struct header *header;
    while ((header = TAILQ_FIRST(headers))) {
        TAILQ_REMOVE(headers, header, link);
        release(header->key);
        release(header->value);
        release(header);
    }
}
