/* The checking versions of library functions have the faults of the plain ones. */
// flags: -O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64
#include <ctype.h>
#include <stdio.h>
#include <unistd.h>
#include "../case.h"

int main(void)
{
    char *buffer = xmalloc(8);
    strcpy(buffer, BUG == 1 ? "too long" : "short"); // BUG 1: out-of-bounds
    snprintf(buffer, 8 + (BUG == 2), "%d", tolower(*buffer)); // BUG 2: out-of-bounds
    if (BUG == 3)
        free(buffer);
    printf("%s\n", buffer); // BUG 3: use-after-free
    int result = pread(0, buffer, 8 + (BUG == 4), 0) < 0; // BUG 4: out-of-bounds
    free(buffer);
    return result;
}
