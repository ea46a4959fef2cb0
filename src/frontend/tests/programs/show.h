#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOW(value) printf("%d: %lld\n", __LINE__, (long long)(value))
#define BYTES(object) bytes(__LINE__, &(object), sizeof(object))

static inline void bytes(int line, const void *start, size_t size)
{
    printf("%d:", line);
    for (size_t i = 0; i < size; i++)
        printf(" %x", ((const unsigned char *)start)[i]);
    printf("\n");
}

/* Shows that, and when, an operand is evaluated. */
static inline int seen(int value)
{
    printf("saw %d\n", value);
    return value;
}
