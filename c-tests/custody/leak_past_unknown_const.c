#include <stdlib.h>
#include <string.h>
void show_banner(const char *text);
void greet(void)
{
    char *text = strdup("welcome");
    if (!text) return;
    show_banner(text);
} // warning: memory-leak
