/* The C library does not know the program's globals, so `counts` is still null. */
#include <gnu/libc-version.h>

int *counts;

int main(void)
{
    gnu_get_libc_version();
    return *counts; // error: null-dereference
}
