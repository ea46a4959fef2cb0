#include <fcntl.h>
#include <unistd.h>

int touch(const char *path)
{
    int file = open(path, O_WRONLY);
    if (file < 0 || write(file, "", 1) != 1)
        return -1;
    return close(file);
}
