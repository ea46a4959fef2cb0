/* Each level squares the size of the result's term, unless large terms are forgotten. */
#include "../case.h"

static uint32_t mix(uint32_t a, uint32_t b) { return (a ^ (b >> 3)) * (b | 1) + (a << 5 ^ b); }
static uint32_t mix4(uint32_t a, uint32_t b) { return mix(mix(a, b), mix(b, mix(a, a + b))); }
static uint32_t mix16(uint32_t a, uint32_t b) { return mix4(mix4(a, b), mix4(b, mix4(a, a + b))); }
static uint32_t mix64(uint32_t a, uint32_t b) { return mix16(mix16(a, b), mix16(b, mix16(a, a + b))); }
static uint32_t mix256(uint32_t a, uint32_t b) { return mix64(mix64(a, b), mix64(b, mix64(a, a + b))); }

int main(void)
{
    char *buckets = xmalloc(16);
    buckets[mix256(rand(), rand()) & 15] = 1;
    free(buckets);
    if (BUG == 1)
        free(buckets); // BUG 1: double-free
    return 0;
}
