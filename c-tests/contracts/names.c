/* Addresses are named as the source would name them. */
// status: complete *
// snapshot: contracts
#include "../ring.h"

struct job { int id; struct ring link; char *title; int marks[4]; };
struct cell { uintptr_t parent_and_colour; struct cell *child; };

struct job *current;

void nested_field(struct job *job) { ring_init(&job->link); }
int container_of_parameter(struct ring *link) { return container_of(link, struct job, link)->id; }
int container_of_link(struct ring *head) { return ring_first(head, struct job, link)->id; }
void if_untitled(struct job *job) { if (!job->title) job->id = 0; }
void global(void) { current->id = 0; }
void element(struct job *job, int index) { job->marks[index] = job->marks[0]; }
void out_parameter(int *count, char **text) { *count = 0; *text = NULL; }
void no_field(void *buffer) { memset((char *)buffer + 3, 0, 5); }
void set_tag(struct cell *cell) { cell->parent_and_colour |= 1; }
struct cell *sibling(struct cell *cell) { return ((struct cell *)(cell->parent_and_colour & ~(uintptr_t)1))->child; }

struct job *job_new(int id)
{
    struct job *job = malloc(sizeof *job);
    if (job)
        job->id = id;
    return job;
}

void job_free(struct job *job)
{
    free(job->title);
    free(job);
}
