#include <fcntl.h>
#include <unistd.h>

int touch(const char *path)
{
    int file = open(path, O_WRONLY);
    if (file < 0)
        return -1;
    int is_written = write(file, "", 1) == 1;
    return close(file) == 0 && is_written ? 0 : -1;
}
