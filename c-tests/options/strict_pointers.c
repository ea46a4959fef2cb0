/* Arithmetic may reach the end of its block, and no further. */
// options: --strict-pointers
#include "../case.h"

static char *advance(char *text, long by) { return text + by; }

int main(void)
{
    char local[4];
    char *block = xmalloc(8);
    char *end = block + (BUG == 1 ? 9 : 8); // BUG 1: invalid-pointer-arithmetic
    char *start = local - (BUG == 2); // BUG 2: invalid-pointer-arithmetic
    char *last = advance(local, BUG == 3 ? 5 : 4); // BUG 3: invalid-pointer-arithmetic
    char *any = block + rand() % (BUG == 4 ? 10 : 9); // BUG 4: invalid-pointer-arithmetic
    int result = (any == end) + (start == last);
    free(block);
    return result;
}
