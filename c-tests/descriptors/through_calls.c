#include <fcntl.h>
#include <unistd.h>

static int open_input(const char *path) { return open(path, O_RDONLY); }
static void finish(int file) { close(file); }

int lost(const char *path)
{
    return open_input(path) >= 0; // error: resource-leak
}

void twice(const char *path)
{
    int file = open_input(path);
    if (file < 0)
        return;
    finish(file);
    close(file); // error: double-free
}
