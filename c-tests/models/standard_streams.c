/* The standard streams come from no allocation, and may be closed. */
#include <stdio.h>

int main(void)
{
    fprintf(stderr, "%d\n", getc(stdin));
    fflush(NULL);
    return fclose(stdout);
}
