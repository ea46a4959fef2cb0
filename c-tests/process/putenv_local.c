// verdict: unknown
/* The environment keeps the pointer that putenv is given. */
#include <stdlib.h>

static void set(void)
{
    char setting[] = "MODE=1";
    putenv(setting);
}

int main(void)
{
    set();
    const char *mode = getenv("MODE");
    return mode && *mode == '2';
}
