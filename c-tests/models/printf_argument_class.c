/* %f takes no integer argument, so %s gets the count and not the name. */
// verdict: unknown
#include <stdio.h>

int main(void)
{
    int count = 70000;
    printf("%f %s\n", count, "name");
    return 0;
}
