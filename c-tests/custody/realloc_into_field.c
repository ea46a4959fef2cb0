#include <stdlib.h>

struct tape {
    char *cells;
    size_t room;
};

int tape_widen(struct tape *tape, size_t room)
{
    tape->cells = realloc(tape->cells, room); // warning: memory-leak
    if (!tape->cells)
        return -1;
    tape->room = room;
    return 0;
}
