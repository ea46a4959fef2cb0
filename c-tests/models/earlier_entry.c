// verdict: unknown
/* Two entries of one directory need not have the same name. */
#include <dirent.h>
#include "../case.h"

int main(void)
{
    DIR *folder = opendir("/");
    if (!folder)
        return 1;
    struct dirent *first = readdir(folder), *second = readdir(folder);
    if (first && second) {
        char *copy = xmalloc(strlen(second->d_name) + 1);
        strcpy(copy, first->d_name);
        free(copy);
    }
    return closedir(folder);
}
