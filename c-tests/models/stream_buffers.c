/* A stream works on the buffer that it was given until it is closed, also in a callee. */
#include <stdio.h>
#include "../case.h"

static void finish(FILE *file)
{
    fputs("end\n", file); // BUG 1: use-after-free
    fclose(file);
}

int main(void)
{
    static char lasting[BUFSIZ - (BUG == 2)];
    setbuf(stdout, lasting); // BUG 2: out-of-bounds
    char *buffer = malloc(256);
    FILE *file = tmpfile();
    if (!buffer || !file)
        abort();
    setvbuf(file, buffer, _IOFBF, 256);
    if (BUG == 1)
        free(buffer);
    if (BUG == 3)
        free(file); // BUG 3: invalid-free
    if (BUG == 4)
        pclose(file); // BUG 4: invalid-free
    finish(file);
    free(buffer);
    return 0;
}
