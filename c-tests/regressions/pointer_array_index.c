/* An index with few values is split into cases, so each pointer keeps its block. */
#include "../case.h"

struct box { int *item; };

int main(void)
{
    struct box boxes[3] = {{xmalloc(4)}, {xmalloc(4)}, {NULL}};
    struct box *chosen = &boxes[rand() % 3];
    free(chosen->item);
    if (BUG != 1)
        chosen->item = NULL;
    for (int i = 0; i < 3; i++)
        free(boxes[i].item); // BUG 1: double-free
    return 0;
}
