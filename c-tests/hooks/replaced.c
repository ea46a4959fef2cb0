// A program that is known to have replaced the hook calls the replacement.
#include "../case.h"

static void (*give)(void *) = free;
static int slot;

static void forget(void *block) { (void)block; }
static void drop(void *block) { give(block); }

int main(void)
{
    if (BUG != 1)
        give = forget;
    drop(&slot); // BUG 1: invalid-free
    return slot;
}
