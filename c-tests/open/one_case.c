/* Too many paths, and some cannot be followed. Each function still gets a contract for a case that avoids them. */
// verdict: unknown
// status: partial walk visit visit_twice lookup lookup_name
// status: none always_walks
#include "../case.h"

struct tree { struct tree *left, *right; int mark; };
struct table { unsigned seed, size; struct tree **buckets; };
struct job { unsigned flags; struct tree *root; int done[12]; };

void walk(struct tree *tree)
{
    if (tree) {
        walk(tree->left);
        walk(tree->right);
    }
}

#define STAGE(n) if (job->flags >> n & 1) walk(job->root); else job->done[n]++;

void visit(struct job *job)
{
    STAGE(0) STAGE(1) STAGE(2) STAGE(3) STAGE(4) STAGE(5) STAGE(6) STAGE(7) STAGE(8) STAGE(9)
}

void visit_twice(struct job *first, struct job *second)
{
    visit(first);
    if (rand())
        visit(second);
}

int lookup(struct table *table, const char *name)
{
    unsigned hash = table->seed;
    while (*name)
        hash ^= (hash << 5) + (hash >> 2) + *name++;
    return table->buckets[hash & (table->size - 1)]->mark;
}

/* The hash is too large a term to keep, so the contract is for one seed. */
int lookup_name(struct table *table)
{
    return lookup(table, "a rather long name");
}

/* No choice of the caller's keeps clear of the unknown bucket. */
int always_walks(struct table *table)
{
    return table->buckets[rand() % 64]->mark;
}
