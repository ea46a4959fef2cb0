// verdict: unknown
/* The caller of `scandir` frees each entry and the array. Only short results are followed. */
#include <dirent.h>
#include <stdio.h>
#include "../case.h"

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

int main(void)
{
    struct dirent **entries;
    int count = scandir(".", &entries, is_visible, alphasort); // BUG 1: memory-leak
    if (count < 0)
        return 1;
    if (BUG == 2)
        puts(entries[0]->d_name); // BUG 2: null-dereference
    for (int index = 0; index < count; index++) {
        puts(entries[index]->d_name);
        if (BUG != 1)
            free(entries[index]);
    }
    free(entries);
    return 0;
}
