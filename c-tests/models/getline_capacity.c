/* getline believes the capacity. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    char *line = malloc(4);
    size_t capacity = 400;
    if (line)
        getline(&line, &capacity, stdin); // error: out-of-bounds
    free(line);
    return 0;
}
