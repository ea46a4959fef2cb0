// verdict: unknown
/* `globfree` releases the paths with their vector. Only short results are followed. */
#include <glob.h>
#include <stdio.h>
#include "../case.h"

int main(void)
{
    glob_t found;
    if (glob("*.c", 0, NULL, &found))
        return 1;
    glob("*.h", BUG == 1 ? 0 : GLOB_APPEND, NULL, &found); // BUG 1: memory-leak
    for (size_t index = 0; index < found.gl_pathc + (BUG == 2); index++)
        puts(found.gl_pathv[index]); // BUG 2: null-dereference
    char *first = found.gl_pathc ? found.gl_pathv[0] : "";
    globfree(&found);
    if (BUG == 3)
        puts(first); // BUG 3: use-after-free
    return 0;
}
