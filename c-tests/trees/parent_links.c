/* A tree with parent links, freed leaf by leaf without recursion. */
// verdict: unknown
// options: --step-limit 2000
#include "../case.h"
struct tree { struct tree *parent, *left, *right; };

int main(void)
{
    struct tree *root = NULL;
    while (rand()) {
        struct tree *parent = NULL, **link = &root;
        for (; *link; link = rand() ? &parent->left : &parent->right)
            parent = *link;
        *link = xmalloc(sizeof **link);
        **link = (struct tree){parent, NULL, NULL};
    }
    for (struct tree *node = root; node;) {
        if (node->left || node->right) {
            node = node->left ? node->left : node->right;
            continue;
        }
        struct tree *parent = node->parent;
        if (parent && parent->left == node)
            parent->left = NULL;
        else if (BUG == 1 || (parent && BUG != 2))
            parent->right = NULL; // BUG 1: null-dereference
        free(node); // BUG 2: use-after-free
        node = parent;
    }
    return 0;
}
