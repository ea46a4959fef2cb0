/* A value that no case of a switch expects is left to the caller that passes it. */
#include "../case.h"

enum side { LEFT, RIGHT };
struct pair { int left, right; };

int pick(struct pair *pair, enum side side)
{
    int *chosen = NULL;
    switch (side) {
    case LEFT: chosen = &pair->left; break;
    case RIGHT: chosen = &pair->right; break;
    }
    return *chosen;
}

int pick_third(struct pair *pair)
{
    return pick(pair, 2); // error: null-dereference
}
