/* A skip list of two levels. */
// verdict: unknown
// options: --step-limit 2000
#include "../case.h"
struct node { struct node *near, *far; };

static void insert(struct node *head)
{
    struct node *express = head;
    while (express->far && rand())
        express = express->far;
    struct node *local = express;
    while (local->near != express->far && rand())
        local = local->near;
    struct node *node = xmalloc(sizeof *node); // BUG 1: memory-leak
    *node = (struct node){local->near, NULL};
    local->near = node;
    if (rand()) {
        node->far = express->far;
        express->far = node;
    }
}

int main(void)
{
    struct node head = {NULL, NULL};
    while (rand())
        insert(&head);
    for (struct node *node = head.near, *ahead; node; node = ahead) {
        ahead = BUG == 1 ? node->far : node->near;
        free(node);
    }
    if (BUG == 2 && head.far)
        return !head.far->far; // BUG 2: use-after-free
    return 0;
}
