/* Among known bytes, a search is exact. */
#include "../case.h"
#include <assert.h>

int main(void)
{
    char path[] = "usr/local/bin";
    assert(strchr(path, '/') == path + 3);
    assert(strrchr(path, '/') == path + 9);
    assert(!memchr(path, '/', 3));
    *strchr(path, BUG == 1 ? '.' : 'l') = 0; // BUG 1: null-dereference
    assert(strlen(path) == 4);
    return 0;
}
