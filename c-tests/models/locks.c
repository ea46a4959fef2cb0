/* Locking leaves the rest of an object as it was. */
#include <pthread.h>
#include <time.h>
#include "../case.h"

struct guarded {
    pthread_mutex_t lock;
    struct timespec changed;
    char *text;
};

int main(void)
{
    struct guarded *shared = xmalloc(sizeof *shared);
    shared->text = xmalloc(1); // BUG 1: memory-leak
    pthread_mutex_init(&shared->lock, NULL);
    pthread_mutex_lock(&shared->lock);
    clock_gettime(CLOCK_MONOTONIC, &shared->changed);
    if (BUG != 1)
        free(shared->text);
    if (BUG == 2)
        free(shared);
    pthread_mutex_unlock(&shared->lock); // BUG 2: use-after-free
    free(shared);
    return 0;
}
