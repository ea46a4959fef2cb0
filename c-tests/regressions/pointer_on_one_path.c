// verdict: unknown
/* What one path uses as a pointer is an offset on the other, where the caller's block must be checked. */
#include <stdint.h>

uintptr_t lookup(void);

static char fetch(uintptr_t base, int is_absolute)
{
    uintptr_t place = lookup();
    if (is_absolute)
        return *(char *)place;
    return *(char *)(base + place);
}

int main(void)
{
    char bytes[4] = {0};
    return fetch((uintptr_t)bytes, 0);
}
