/* A copy of the caller's string may or may not hold a character, so both outcomes of the search can show a fault. */
#include <stdlib.h>
#include <string.h>

int has_extension(const char *file_name)
{
    char *copy = strdup(file_name);
    if (!copy)
        return -1;
    char *dot = strrchr(copy, '.');
    return dot != NULL; // error: memory-leak
}
