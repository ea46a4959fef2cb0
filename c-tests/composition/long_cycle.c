// A cycle of calls with more members than are ever run in place.
#include "../case.h"

struct parser { int depth, steps; };

#define RULE(own, next)                        \
    void rule##next(struct parser *parser);    \
    void rule##own(struct parser *parser)      \
    {                                          \
        parser->steps = own;                   \
        if (rand() % 2)                        \
            rule##next(parser);                \
    }

RULE(0, 1) RULE(1, 2) RULE(2, 3) RULE(3, 4) RULE(4, 5) RULE(5, 6)
RULE(6, 7) RULE(7, 8) RULE(8, 9) RULE(9, 10) RULE(10, 11) RULE(11, 0)

void parse(void)
{
    struct parser *parser = xmalloc(BUG == 1 ? sizeof(int) : sizeof *parser);
    rule0(parser); // BUG 1: out-of-bounds
    if (BUG != 2)
        free(parser);
} // BUG 2: memory-leak
