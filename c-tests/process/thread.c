// verdict: unknown
/* The thread's function is safe by itself, and faults with this argument. */
#include <pthread.h>

static void *work(void *cell)
{
    *(int *)cell = 1;
    return cell;
}

int main(void)
{
    pthread_t thread;
    return pthread_create(&thread, 0, work, 0);
}
