/* Lists of any length, named by their record and their links. */
// status: complete *
// snapshot: contracts raw
#include "../ring.h"

struct node { struct node *next; int value; };
struct job { int id; struct ring link; };

void clear_values(struct node *list)
{
    for (; list; list = list->next)
        list->value = 0;
}

void free_all(struct node *list)
{
    while (list) {
        struct node *rest = list->next;
        free(list);
        list = rest;
    }
}

void clear_ids(struct ring *head)
{
    struct job *job;
    ring_each(job, head, link)
        job->id = 0;
}
