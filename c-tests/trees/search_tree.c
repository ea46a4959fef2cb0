/* Trees have no abstraction: there is no proof, but faults on short paths are found. */
// verdict: unknown
// options: --step-limit 2000
#include "../case.h"
struct tree { int key; struct tree *left, *right; };

static void insert(struct tree **link, int key)
{
    while (*link)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    *link = xmalloc(sizeof **link); // BUG 2: memory-leak
    (*link)->key = key;
    (*link)->left = NULL;
    if (BUG != 3)
        (*link)->right = NULL;
}

static void destroy(struct tree *tree)
{
    if (!tree)
        return;
    destroy(tree->left); // BUG 3: uninitialized-pointer
    if (BUG == 1)
        free(tree);
    if (BUG != 2)
        destroy(tree->right); // BUG 1: use-after-free; BUG 3: uninitialized-pointer
    free(tree);
}

int main(void)
{
    struct tree *root = NULL;
    while (rand())
        insert(&root, rand());
    destroy(root);
    return 0;
}
