/* What the other end sends is not known, so a fault that needs certain data is a warning. */
#include "../case.h"
#include <unistd.h>

int counts[16];

void count(int descriptor)
{
    unsigned char kind;
    if (read(descriptor, &kind, 1) == 1)
        counts[kind]++; // warning: out-of-bounds
}
