// A copy of `argv` does not make its strings the program's to free.
// verdict: unknown
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    size_t size = (argc + 1) * sizeof *argv;
    char **copy = malloc(size);
    if (!copy)
        return 0;
    memcpy(copy, argv, size);
    free(copy[0]);
    free(copy);
    return 0;
}
