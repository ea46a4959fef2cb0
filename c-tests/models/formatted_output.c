#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include "../case.h"

static void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

int main(void)
{
    char line[8], *text;
    sprintf(line, "%s-%s", "abc", BUG == 1 ? "defg" : "def"); // BUG 1: out-of-bounds
    snprintf(line, sizeof line + (BUG == 2), "%d", rand()); // BUG 2: out-of-bounds
    if (asprintf(&text, "[%s]", line) < 0) // BUG 3: memory-leak
        return 1;
    complain("%d %s\n", 1, text);
    if (BUG == 4)
        free(text);
    fprintf(stderr, "%d %s\n", 2, text); // BUG 4: use-after-free
    if (BUG != 3 && BUG != 4)
        free(text);
    return 0;
}
