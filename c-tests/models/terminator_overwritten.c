/* The program itself fills the buffer, long after an unrelated call without a body. */
#include <string.h>
#include <unistd.h>
const char *gnu_get_libc_version(void);

char line[8];

int main(void)
{
    gnu_get_libc_version();
    if (read(0, line, sizeof line) <= 0)
        return 1;
    return strlen(line) > 3; // warning: out-of-bounds
}
