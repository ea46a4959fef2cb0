#include <stdio.h>
const char *decimal(int n)
{
    char text[16];
    snprintf(text, sizeof text, "%d", n);
    return text; // error: use-after-scope
}
