/* The standard streams are flushed after main has returned. */
// verdict: unknown
#include <stdio.h>

int main(void)
{
    char buffer[BUFSIZ];
    setbuf(stdout, buffer);
    return puts("late") < 0;
}
