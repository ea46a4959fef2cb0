// `error` calls the function that the program has stored for it.
// verdict: unknown
#include <error.h>
#include <stdlib.h>

static char *name;

static void print_name(void) { free(name); }

int main(void)
{
    name = malloc(1);
    error_print_progname = print_name;
    error(0, 0, "failed");
    free(name);
    return 0;
}
