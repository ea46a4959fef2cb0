/* Open functions that remove nodes from a ring as they walk it. */
// status: complete *
#include "list.h"

struct job { int id; struct list_head link; char *name; };

void free_all(struct list_head *jobs)
{
    struct job *job, *ahead;
    list_for_each_entry_safe(job, ahead, jobs, link) {
        list_del(&job->link);
        if (BUG == 1)
            free(job);
        free(job->name); // BUG 1: use-after-free
        free(job);
    }
}

void free_matching(struct list_head *jobs, int id)
{
    struct job *job, *ahead;
    list_for_each_entry_safe(job, ahead, jobs, link) {
        if (job->id == id) {
            list_del(&job->link);
            free(job);
        }
    }
}
