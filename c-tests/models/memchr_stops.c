/* memchr stops at the first match (C11 7.24.5.1). */
// status: complete *
#include <string.h>

int main(void)
{
    char bytes[3] = {'a', 'b', 'c'};
    return memchr(bytes, 'b', 100) == NULL;
}
