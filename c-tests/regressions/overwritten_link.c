/* In a sound queue `tail` points at `first`. Where only a callee's test says otherwise, what it overwrites is no leak. */
#include "../case.h"

struct chunk { struct chunk *next; };
struct queue { struct chunk *first, **tail; };

static void insert(struct queue *queue, struct chunk *chunk)
{
    if (!*queue->tail)
        queue->first = chunk;
    else
        (*queue->tail)->next = chunk;
}

void insert_two(struct queue *queue)
{
    insert(queue, xmalloc(sizeof(struct chunk)));
    insert(queue, xmalloc(sizeof(struct chunk)));
}
