// An assertion on data that the caller provides may abort, which harms no memory.
#include <assert.h>

#include "../case.h"

struct entry { struct entry *next; int key; };

void check_order(const struct entry *entry)
{
    for (; entry && entry->next; entry = entry->next)
        assert(entry->key < entry->next->key);
}

void check_twice(const struct entry *entry)
{
    check_order(entry);
    check_order(entry);
}
