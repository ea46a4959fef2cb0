/* `read` may fail, and may fill the whole buffer. A failure sets `errno`. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include "../case.h"

static int load(int descriptor, char **result)
{
    char buffer[32];
    ssize_t count = read(descriptor, buffer, sizeof buffer - (BUG != 1));
    if (count < 0)
        return -errno;
    buffer[count] = 0; // BUG 1: out-of-bounds
    *result = xmalloc(1);
    return 0;
}

int main(void)
{
    struct stat status;
    char *text;
    int descriptor = open("input", O_RDONLY);
    if (descriptor < 0 || fstat(descriptor, &status) || load(descriptor, &text))
        return 1;
    write(1, text, 1 + (BUG == 2)); // BUG 2: out-of-bounds
    free(text);
    return close(descriptor);
}
