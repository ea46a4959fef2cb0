/* A callee may leave a cell as it is. What was there is not forgotten in silence. */
// verdict: unknown
// status: none show_freed index_by_global
#include "late.h"

struct cursor { void *at; };
void show(const char *);
void change(int *);
static int position;

void maybe_move(struct cursor *cursor, OPTIONAL)
{
    if (rand() % 7 == 3)
        cursor->at = (void *)(long)rand();
    MANY_PATHS;
}

void show_freed(char *text)
{
    struct cursor cursor = { text };
    *text = 0;
    maybe_move(&cursor, NONE);
    free(text);
    LATE show(cursor.at);
}

int index_by_global(void)
{
    int table[2] = {0};
    struct cursor cursor = { &position };
    maybe_move(&cursor, NONE);
    position = 0;
    change(cursor.at);
    LATE return table[position];
    return 0;
}
