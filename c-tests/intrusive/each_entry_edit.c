/* Open functions that walk a ring to one place and change it there. */
// status: complete *
#include "list.h"

struct job { int id; struct list_head link; };

void insert_sorted(struct list_head *jobs, struct job *fresh)
{
    struct job *job;
    list_for_each_entry(job, jobs, link)
        if (job->id > fresh->id)
            break;
    list_add_tail(&fresh->link, &job->link);
}

void cancel(struct list_head *jobs, int id)
{
    struct job *job;
    list_for_each_entry(job, jobs, link) { // BUG 1: use-after-free
        if (job->id == id) {
            list_del(&job->link);
            free(job);
            if (BUG != 1)
                return;
        }
    }
}
