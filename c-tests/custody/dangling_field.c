#include <stdlib.h>

struct canvas {
    unsigned char *pixels;
    size_t area;
};

int canvas_resize(struct canvas *canvas, size_t area)
{
    free(canvas->pixels);
    unsigned char *fresh = malloc(area);
    if (!fresh)
        return -1; // warning: dangling-pointer
    canvas->pixels = fresh;
    canvas->area = area;
    return 0;
}

void canvas_destroy(struct canvas *canvas)
{
    free(canvas->pixels);
    free(canvas);
}
