// A list that unseen code has rewritten is taken to be well formed, in callers too.
// verdict: unknown
#include <stdlib.h>
#include <sys/queue.h>

struct job {
    TAILQ_ENTRY(job) link;
};
TAILQ_HEAD(jobs, job);

void load(struct jobs *jobs);

static void run(void)
{
    struct jobs jobs = TAILQ_HEAD_INITIALIZER(jobs);
    load(&jobs);
    for (struct job *job; (job = TAILQ_FIRST(&jobs));) {
        TAILQ_REMOVE(&jobs, job, link);
        free(job);
    }
}

void start(void) { run(); }
