/* Models are compiled for the target of the code. */
// flags: -m32
#include <stdio.h>
#include <unistd.h>
#include "../case.h"

int main(void)
{
    char text[8];
    if (read(0, text, sizeof text + (BUG == 1)) < 0 || lseek(0, 0, SEEK_SET) < 0) // BUG 1: out-of-bounds
        return 1;
    char *copy = strdup("name");
    if (!copy)
        return 1;
    snprintf(text, sizeof text, "%lld %s", strtoll(copy, NULL, 10), copy);
    free(copy);
    return printf("%d %s", 1, BUG == 2 ? copy : text); // BUG 2: use-after-free
}
