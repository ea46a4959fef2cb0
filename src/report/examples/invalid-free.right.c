#include <stdlib.h>

int main(void)
{
    char *line = malloc(16);
    if (!line)
        return 1;
    char *word = line + 4;
    *word = 0;
    free(line);
    return 0;
}
