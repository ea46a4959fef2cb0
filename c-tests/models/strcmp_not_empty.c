/* A string that differs from "" has a last character. */
// status: complete *
#include <stdio.h>
#include <string.h>

int main(void)
{
    char line[16];
    if (fgets(line, sizeof line, stdin) && strcmp(line, "") != 0)
        line[strlen(line) - 1] = '\0';
    return 0;
}
