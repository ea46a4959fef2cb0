// What looks like a mishandled block, and is none.
#include <stdlib.h>

struct tape {
    char *cells;
};

int adopt(char *block);
void report(const char *text);

int widen(struct tape *tape)
{
    char *old = tape->cells;
    tape->cells = realloc(old, 64);
    if (tape->cells)
        return 0;
    free(old);
    return -1;
}

void destroy(struct tape *tape) { free(tape->cells); }

/* The answer says who owns the block. */
int hand_over(void)
{
    char *block = calloc(8, 1);
    if (block && adopt(block) < 0) {
        free(block);
        return -1;
    }
    return 0;
}

void show_and_store(struct tape *tape)
{
    char *block = calloc(8, 1);
    if (!block)
        return;
    report(block);
    tape->cells = block;
}
