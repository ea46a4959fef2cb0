// A closed program is safe only if its assertions hold, and this one is too hard to show.
// verdict: unknown
#include <assert.h>

#include "../case.h"

struct entry { struct entry *next; unsigned key; };

static void check_order(const struct entry *entry)
{
    for (; entry && entry->next; entry = entry->next)
        assert(entry->key != entry->next->key);
}

int main(void)
{
    struct entry *list = NULL;
    for (unsigned key = 1; rand() % 2; key = 3 * key + 1) {
        struct entry *entry = xmalloc(sizeof *entry);
        *entry = (struct entry){list, key};
        list = entry;
    }
    check_order(list);
    for (struct entry *next; list; list = next) {
        next = list->next;
        free(list);
    }
}
