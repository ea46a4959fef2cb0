/* Only the format tells whether a dangling argument is followed. */
#include <stdarg.h>
#include <stdio.h>
#include "../case.h"

static void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

int main(void)
{
    char *name = strdup("job");
    if (!name)
        return 1;
    say("%s", name);
    free(name);
    if (BUG == 1)
        say("%s", name); // BUG 1: use-after-free
    return 0;
}
