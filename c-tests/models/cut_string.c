/* Both parts of a string that was cut in two are strings. */
#include <stdio.h>
#include <string.h>

int main(void)
{
    char line[64];
    char *value = fgets(line, sizeof line, stdin) ? strchr(line, '=') : NULL;
    if (value) {
        *value++ = 0;
        printf("%s is %s\n", line, value);
    }
    return 0;
}
