/* A search cannot miss a byte that was tested, and what `snprintf` leaves is no data from outside. */
// verdict: unknown
// status: complete cut_last_part
#include "../case.h"
#include <stdio.h>

void cut_last_part(char *path)
{
    if (path[0] == '/')
        *strrchr(path, '/') = 0;
}

int stem(int number)
{
    char name[32];
    snprintf(name, sizeof name, "file%d.txt", number);
    *strrchr(name, '.') = 0;
    return puts(name);
}
