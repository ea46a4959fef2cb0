/* Only pointers into one block have a difference. As integers, any two have. */
#include "../case.h"

static long distance(const char *from, const char *to) { return to - from; }

int main(void)
{
    char local[4];
    char *one = xmalloc(8), *other = xmalloc(8);
    long sum = (long)((uintptr_t)one - (uintptr_t)other);
    sum += (BUG == 1 ? other : one + 8) - one; // BUG 1: invalid-pointer-arithmetic
    sum += distance(local, BUG == 2 ? one : local + 4); // BUG 2: invalid-pointer-arithmetic
    one[distance(other, other + (BUG == 3 ? 8 : 7))] = 0; // BUG 3: out-of-bounds
    free(one);
    free(other);
    return sum == 0;
}
