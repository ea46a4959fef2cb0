/* A list that was copied, or started again, may be used once more. A callee uses it up too. */
#include <stdarg.h>
#include <stdio.h>
#include "../case.h"

static void show(const char *format, va_list arguments)
{
    vprintf(format, arguments);
}

static char *format(const char *pattern, ...)
{
    va_list arguments, copy;
    va_start(arguments, pattern);
    va_copy(copy, arguments);
    show(pattern, BUG == 1 ? arguments : copy);
    va_end(copy);
    int length = vsnprintf(NULL, 0, pattern, arguments); // BUG 1: uninitialized-pointer
    va_end(arguments);
    char *text = length < 0 ? NULL : malloc(length + 1);
    if (BUG != 2)
        va_start(arguments, pattern);
    if (text)
        vsnprintf(text, length + 1, pattern, arguments); // BUG 2: uninitialized-pointer
    va_end(arguments);
    return text;
}

int main(void)
{
    free(format("%s=%d", "key", 1));
    return 0;
}
