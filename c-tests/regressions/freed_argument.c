/* The callee frees a string before it formats it. */
#include "../case.h"
#include <stdarg.h>
#include <stdio.h>

int replace(char **slot, const char *format, ...)
{
    char text[64];
    va_list arguments;
    free(*slot);
    *slot = NULL;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return length;
}

void shout(void)
{
    char *text = strcpy(xmalloc(3), "hi");
    replace(&text, "%s!", text); // error: use-after-free
}
