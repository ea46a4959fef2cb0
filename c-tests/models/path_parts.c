/* `basename` and `dirname` give a part of their argument, which they may cut. */
#include <libgen.h>
#include <stdio.h>
#include "../case.h"

int main(int argc, char **argv)
{
    char known[] = "/usr/lib/", folder[5 - (BUG == 1)];
    strcpy(folder, dirname(known)); // BUG 1: out-of-bounds

    char *copy = strdup(argv[0]);
    if (!copy)
        return 1;
    char *name = basename(copy);
    puts(name);
    if (BUG == 2)
        free(name); // BUG 2: invalid-free
    free(copy);
    if (BUG == 3)
        puts(name); // BUG 3: use-after-free
    return 0;
}
