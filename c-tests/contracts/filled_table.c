/* What a loop has written is shown up to the end of its block, and no further. */
// snapshot: contracts
#include "../case.h"

struct entry { long key, value; };

struct entry *table_of(int count)
{
    if (count <= 0)
        abort();
    struct entry *table = calloc(count, sizeof *table);
    for (int i = 0; table && i < count; i++)
        table[i].key = -1;
    return table;
}

struct entry *table_of_64(void)
{
    return table_of(64);
}
