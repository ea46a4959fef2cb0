/* asprintf allocates nothing when it returns a negative number. */
// status: complete *
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    char *text;
    if (asprintf(&text, "%s: %s", argv[0], "hello") < 0)
        return 1;
    puts(text);
    free(text);
    return 0;
}
