/* The double free needs the second return of `setjmp`, which is given up: there must be no proof. */
// verdict: unknown
#include <setjmp.h>
#include "../case.h"

static jmp_buf recovery;

int main(void)
{
    char *volatile block = xmalloc(1);
    if (setjmp(recovery)) {
        free(block);
        return 1;
    }
    free(block);
    longjmp(recovery, 1);
}
