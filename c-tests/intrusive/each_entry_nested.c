/* An open function over a ring of rings. */
// status: complete *
#include "list.h"

struct job { int cost; struct list_head link; };
struct worker { struct list_head jobs, link; };

int total_cost(struct list_head *workers)
{
    struct worker *worker;
    struct job *job;
    int total = 0;
    list_for_each_entry(worker, workers, link)
        list_for_each_entry(job, &worker->jobs, link)
            total += job->cost;
    return total;
}
