// verdict: unknown
/* Both lookups give the same string, so neither a null nor an overflow can follow. */
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char name[16];
    if (getenv("HOME") && strlen(getenv("HOME")) < sizeof name)
        strcpy(name, getenv("HOME"));
    return 0;
}
