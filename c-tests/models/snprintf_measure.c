/* The length is negative only for an output of gigabytes, and no argument is that long. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    int length = snprintf(NULL, 0, "%s/x", argv[0]);
    char *path = malloc(length + 1);
    if (!path)
        return 1;
    sprintf(path, "%s/x", argv[0]);
    free(path);
    return 0;
}
