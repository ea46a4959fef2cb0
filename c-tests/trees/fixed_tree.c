/* A tree of a fixed shape needs no abstraction. */
#include "../case.h"
struct tree { struct tree *left, *right; };

static struct tree *branch(struct tree *left, struct tree *right)
{
    struct tree *tree = xmalloc(sizeof *tree);
    *tree = (struct tree){left, right};
    return tree;
}

int main(void)
{
    struct tree *leaf = branch(NULL, NULL);
    struct tree *root = branch(leaf, BUG == 1 ? leaf : branch(NULL, NULL));
    free(root->left);
    free(root->right); // BUG 1: double-free
    free(root);
    return 0;
}
