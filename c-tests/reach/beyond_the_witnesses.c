// No sampled path of the other file's function gives this result. One file alone would show the leak.
// options: parts/classify.c
#include <stdlib.h>

int classify(const unsigned *items);

int handle(const unsigned *items)
{
    if (classify(items) != 500)
        return 0;
    char *block = malloc(8);
    return block != NULL; // error: memory-leak
}
