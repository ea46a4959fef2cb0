/* %n gives a position inside the string. */
// status: complete *
#include <stdio.h>

int main(void)
{
    char line[32];
    int number, used = 0;
    if (!fgets(line, sizeof line, stdin) || sscanf(line, "%d%n", &number, &used) != 1)
        return 1;
    return line[used] != '\n';
}
