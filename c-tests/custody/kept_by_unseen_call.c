#include <stdlib.h>
#include <string.h>

int display_width(const char *text);

int caption_width(const char *name)
{
    char *caption = strdup(name);
    if (!caption)
        return -1;
    int width = display_width(caption);
    if (width > 80)
        return 80; // warning: memory-leak
    free(caption);
    return width;
}
