/* Open functions that walk a ring forwards. */
// status: complete *
#include "list.h"

struct job { int id; struct list_head link; char *name; };

int count(struct list_head *jobs)
{
    struct job *job;
    int total = 0;
    list_for_each_entry(job, jobs, link)
        total++;
    return total;
}

struct job *find(struct list_head *jobs, int id)
{
    struct job *job;
    list_for_each_entry(job, jobs, link)
        if (job->id == id)
            return job;
    return NULL;
}

void renumber(struct list_head *jobs, int id)
{
    struct job *job;
    list_for_each_entry(job, jobs, link)
        job->id = id;
}

int initials(struct list_head *jobs)
{
    struct job *job;
    int sum = 0;
    list_for_each_entry(job, jobs, link)
        if (job->name)
            sum += job->name[0];
    return sum;
}
