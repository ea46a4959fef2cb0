/* getchar gives EOF only if feof or ferror says so. */
// verdict: unknown
#include <stdio.h>

int main(void)
{
    int counts[256] = {0};
    for (;;) {
        int c = getchar();
        if (feof(stdin) || ferror(stdin))
            return 0;
        counts[c]++;
    }
}
