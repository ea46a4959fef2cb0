/* Open functions that walk a ring backwards. */
// status: complete *
#include "list.h"

struct job { int id; struct list_head link; };

int sum(struct list_head *jobs)
{
    struct job *job;
    int total = 0;
    list_for_each_entry_reverse(job, jobs, link)
        total += job->id;
    return total;
}

struct job *find_last(struct list_head *jobs, int id)
{
    struct job *job;
    list_for_each_entry_reverse(job, jobs, link)
        if (job->id == id)
            return job;
    return NULL;
}

void insert_from_the_end(struct list_head *jobs, struct job *fresh)
{
    struct job *job;
    list_for_each_entry_reverse(job, jobs, link)
        if (job->id <= fresh->id)
            break;
    list_add(&fresh->link, &job->link);
}
