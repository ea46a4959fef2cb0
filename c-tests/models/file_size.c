/* The size of a file is not negative, and has no other bound. */
#include <sys/stat.h>
#include "../case.h"

int main(void)
{
    struct stat status;
    if (fstat(0, &status))
        return 1;
    char *text = malloc(status.st_size + 1), small[64];
    if (text)
        text[status.st_size] = 0;
    free(text);
    if (BUG == 1)
        small[status.st_size] = 0; // BUG 1: out-of-bounds
    return 0;
}
