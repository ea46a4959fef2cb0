/* Asking for the state of a stream leaves `stdin` as it is. */
#define _GNU_SOURCE
#include <stdio.h>

static int finish(FILE *f)
{
    int failed = ferror_unlocked(f);
    if (f != stdin)
        failed |= fclose(f);
    return failed;
}

void both(void)
{
    FILE *a = stdin, *b = stdin;
    finish(a);
    finish(b);
}
