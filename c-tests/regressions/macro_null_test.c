// status: complete *
/* A macro tests its argument whether or not it can be null, so the test is no evidence. */
#include "../case.h"

struct job { int id; };

#define ID_OR_ZERO(job) ((job) ? (job)->id : 0)

int next_id(struct job *job)
{
    int id = BUG == 1 ? (job ? job->id : 0) : ID_OR_ZERO(job);
    return job->id + id; // BUG 1: null-dereference
}
