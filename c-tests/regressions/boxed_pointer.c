/* A tag in the top 16 bits, as interpreters on x86-64 have. */
#include <stdint.h>
#include <stdlib.h>

int main(void)
{
    uint64_t boxed = (uintptr_t)malloc(1) | 0xfffc000000000000;
    free((void *)(boxed & 0xffffffffffff));
    return 0;
}
