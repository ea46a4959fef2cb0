/* A queue of jobs with one mistake, in job_cancel. With -DFIXED it has none. */
#include <stdlib.h>

#include "list.h"

struct job {
    int id;
    struct list_head link;
};

static struct job *job_submit(struct list_head *queue, int id)
{
    struct job *job = malloc(sizeof *job);
    if (!job)
        return NULL;
    job->id = id;
    list_add(&job->link, queue);
    return job;
}

static void job_cancel(struct job *job)
{
#ifdef FIXED
    list_del(&job->link);
    free(job);
#else
    free(job);
    list_del(&job->link);
#endif
}

int main(void)
{
    struct list_head queue;
    list_init(&queue);
    job_submit(&queue, 1);
    job_submit(&queue, 2);
    while (!list_empty(&queue))
        job_cancel(list_entry(queue.next, struct job, link));
    return 0;
}
