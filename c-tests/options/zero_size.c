/* The warning needs a size that is certainly 0. */
#include "../case.h"

void literal(void)
{
    free(malloc(0)); // warning: zero-size-allocation
}

void no_elements(void)
{
    free(calloc(0, sizeof(int))); // warning: zero-size-allocation
}

void after_a_test(size_t size)
{
    if (size == 0)
        free(malloc(size)); // warning: zero-size-allocation
}

void any_size(size_t size) { free(malloc(size)); }

void sometimes_zero(void) { free(malloc(rand() % 4)); }
