/* An entry lies inside its directory, and its name has up to 255 characters. */
#include <dirent.h>
#include "../case.h"

static int count_entries(DIR *folder)
{
    int count = 0;
    for (struct dirent *entry; (entry = readdir(folder));) {
        char name[256 - (BUG == 1)];
        strcpy(name, entry->d_name); // BUG 1: out-of-bounds
        count += name[0] != '.';
    }
    return count;
}

int main(void)
{
    DIR *folder = opendir("/"); // BUG 2: memory-leak
    if (!folder)
        return 1;
    int count = count_entries(folder);
    rewinddir(folder);
    struct dirent *entry = readdir(folder);
    if (entry)
        count += entry->d_name[0];
    if (BUG == 3)
        free(folder); // BUG 3: invalid-free
    else if (BUG != 2)
        closedir(folder);
    if (BUG == 4 && entry)
        return entry->d_name[0]; // BUG 4: use-after-free
    if (BUG == 5)
        closedir(folder); // BUG 5: use-after-free
    return count;
}
