/* A search gives a pointer into its argument, and a comparison of known bytes is exact. */
#include "../case.h"

int main(void)
{
    char *setting = xmalloc(10);
    strcpy(setting, "name=text");
    char *end = strchr(setting, 0);
    end[BUG == 1] = 0; // BUG 1: out-of-bounds
    if (strcmp(setting, "name=text") || memcmp(setting, "name", 4) || !strncmp(setting, "nap", 3))
        free(setting);

    if (BUG == 2 || BUG == 3)
        free(setting);
    if (BUG == 2)
        return *end; // BUG 2: use-after-free
    int result = strcmp("name", setting); // BUG 3: use-after-free

    char *sign = strchr(setting, '='), *word = strstr(setting, "text");
    result += setting[strspn(setting, "aemn")] + (sign ? sign[1] : 0) + (word ? word[4] : 0);
    free(setting);
    return result;
}
