/* Each of many formats is checked against the arguments. One of these reads a string from a number. */
// verdict: unknown
#include "../case.h"
#include <stdio.h>

#define NOISE(n) if (rand()) level += n;

void show(int kind)
{
    int level = 0;
    const char *format = kind == 0 ? "%d" : kind == 1 ? "[%d]" : kind == 2 ? "<%d>" : kind == 3 ? "(%d)" : "%s";
    NOISE(1) NOISE(2) NOISE(4) NOISE(8) NOISE(16) NOISE(32)
    printf(format, 1 << 20 | level);
}
