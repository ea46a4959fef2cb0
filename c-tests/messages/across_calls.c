/* A fault in a callee is told in the caller's names, with the calls that lead to it. */
// snapshot: messages
#include "../ring.h"

struct job { int id; struct ring link; };

static struct job *job_new(void)
{
    struct job *job = xmalloc(sizeof *job);
    ring_init(&job->link);
    return job;
}

static void job_free(struct job *victim) { free(victim); }
static int job_id(const struct job *job) { return job->id; }

void unlink_after_free(void)
{
    struct job *job = job_new();
    free(job);
    ring_unlink(&job->link); // error: use-after-free
}

void free_twice(void)
{
    struct job *job = job_new();
    job_free(job);
    job_free(job); // error: double-free
}

int pass_null(void)
{
    return job_id(NULL); // error: null-dereference
}

int forget(int early)
{
    struct job *job = job_new();
    if (early)
        return -1; // error: memory-leak
    job_free(job);
    return 0;
}
