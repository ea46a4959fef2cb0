// A finding in a function that only this file can call needs a caller that does not rule it out.
#include <stdlib.h>

static void ruled_out(char *block, int mode)
{
    if (mode == 3)
        free(block);
    free(block);
}

static void brought_about(char *block, int mode)
{
    if (mode == 3)
        free(block);
    free(block); // error: double-free
}

void external(char *block, int mode)
{
    if (mode == 3)
        free(block);
    free(block); // error: double-free
}

static void middle(int mode) { ruled_out(malloc(1), mode); }

void harmless(void)
{
    middle(1);
    middle(2);
    external(malloc(1), 0);
}

void any_mode(int mode) { brought_about(malloc(1), mode); }
