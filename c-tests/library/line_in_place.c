// `getline` may keep the buffer.
// verdict: unknown
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    size_t size = 64;
    char *line = malloc(size), *old = line;
    if (line && getline(&line, &size, stdin) > 0 && line == old)
        free(old);
    free(line);
    return 0;
}
