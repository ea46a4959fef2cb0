/* %c may write a terminator, so the string is shorter than the output. */
// verdict: unknown
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char text[4];
    sprintf(text, "a%cb", 0);
    char *copy = strdup(text);
    int last = copy ? copy[2] : 0;
    free(copy);
    return last;
}
