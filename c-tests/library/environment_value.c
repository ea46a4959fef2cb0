// A value follows its name in the environment.
#include <stdlib.h>
#include <string.h>

#include "../case.h"

int main(void)
{
    const char *zone = getenv("TZ");
    if (zone && BUG == 1)
        return zone[-4]; // BUG 1: out-of-bounds
    return zone ? zone[-3] : 0;
}
