/* The buffer may move with each line, and exists even if there was none. */
#include <stdio.h>
#include "../case.h"

int main(void)
{
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length = getline(&line, &capacity, stdin); // BUG 1: memory-leak
    if (length < 0) {
        if (BUG != 1)
            free(line);
        return 1;
    }
    char *first = line;
    line[length - 1] = 0;
    if (getline(&line, &capacity, stdin) > 0)
        putchar(BUG == 2 ? *first : *line); // BUG 2: use-after-free
    free(line);
    return 0;
}
