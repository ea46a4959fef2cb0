/* scanf returns at most the number of conversions. */
// status: complete *
#include <stdio.h>

int main(void)
{
    static const char *const replies[] = {"none", "one"};
    int x, count = scanf("%d", &x);
    if (count >= 0)
        puts(replies[count]);
    return 0;
}
