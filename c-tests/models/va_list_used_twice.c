/* The first vsnprintf consumes the arguments, so the second reads past them. */
// snapshot: messages
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static char *format(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    int length = vsnprintf(NULL, 0, pattern, arguments);
    char *text = length < 0 ? NULL : malloc(length + 1);
    if (text)
        vsnprintf(text, length + 1, pattern, arguments); // error: uninitialized-pointer
    va_end(arguments);
    return text;
}

int main(void)
{
    free(format("%s=%s", "key", "value"));
    return 0;
}
