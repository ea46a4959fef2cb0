/* An open function that moves some nodes of one ring to another. */
// status: complete *
#include "list.h"

struct job { int id; struct list_head link; };

void move_matching(struct list_head *jobs, struct list_head *done, int id)
{
    struct job *job, *ahead;
    list_for_each_entry_safe(job, ahead, jobs, link)
        if (job->id == id)
            list_move_tail(&job->link, done);
}
