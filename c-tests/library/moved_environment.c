// `setenv` may move the array that `environ` pointed at.
// verdict: unknown
#include <stdlib.h>

extern char **environ;

int main(void)
{
    char **old = environ;
    setenv("NAME", "value", 1);
    return old[0] != NULL;
}
