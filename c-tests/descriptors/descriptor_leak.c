#include <fcntl.h>
#include <unistd.h>
int first_byte(const char *path)
{
    unsigned char c;
    int fd = open(path, O_RDONLY);
    if (fd < 0) return -1;
    if (read(fd, &c, 1) != 1) return -1; // error: resource-leak
    close(fd);
    return c;
}
int main(void) { first_byte("/dev/null"); return 0; }
