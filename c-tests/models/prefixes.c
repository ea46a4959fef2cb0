/* A string that starts with a prefix is at least as long. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int main(void)
{
    char line[16];
    if (!fgets(line, sizeof line, stdin))
        return 1;
    char *copy = strdup(line);
    if (copy && !strncmp(copy, "--", 2))
        puts(copy + 2);
    if (copy && !strcasecmp(copy, "quit"))
        copy[3] = 0;
    free(copy);
    return 0;
}
