/* Some paths cannot be followed. A function is partial if a caller can keep clear of them by what it passes. */
// verdict: unknown
// status: partial walk lookup
// status: none always_walks
#include "../case.h"

struct tree { struct tree *left, *right; int mark; };
struct table { unsigned seed, size; struct tree **buckets; };

void walk(struct tree *tree)
{
    if (tree) {
        walk(tree->left);
        walk(tree->right);
    }
}

int lookup(struct table *table, const char *name)
{
    unsigned hash = table->seed;
    while (*name)
        hash ^= (hash << 5) + (hash >> 2) + *name++;
    return table->buckets[hash & (table->size - 1)]->mark;
}

/* No choice of the caller's keeps clear of the unknown bucket. */
int always_walks(struct table *table)
{
    return table->buckets[rand() % 64]->mark;
}
