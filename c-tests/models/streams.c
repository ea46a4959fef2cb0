/* A stream is opened once, checked, used, and closed once. */
#include <stdio.h>
#include "../case.h"

int main(void)
{
    char line[16];
    FILE *file = fopen("input", "r"); // BUG 3: memory-leak
    if (!file && BUG != 1)
        return 1;
    rewind(file); // BUG 1: null-dereference
    while (fgets(line, sizeof line + (BUG == 2), file)) // BUG 2: out-of-bounds
        fputs(line, stdout);
    if (BUG == 3 && ferror(file))
        return 1;
    fclose(file);
    if (BUG == 4)
        return getc(file); // BUG 4: use-after-free
    return 0;
}
