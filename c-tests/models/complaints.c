/* err and errx end the program, and warn and error(0, ...) return. */
#include <err.h>
#include <error.h>
#include "../case.h"

int main(void)
{
    char *name = calloc(4, 1);
    if (!name)
        error(BUG != 1, 0, "no memory");
    name[0] = 'x'; // BUG 1: unchecked-allocation
    warn(NULL);
    error_at_line(0, 0, NULL, 1, "%s", name);
    free(name);
    if (BUG == 2)
        warnx("%s", name); // BUG 2: use-after-free
    if (BUG == 3)
        err(1, "%s", name); // BUG 3: use-after-free
    errx(0, "done");
}
