/* The environment, numbers and character classes. */
#include <assert.h>
#include <ctype.h>
#include "../case.h"

int main(void)
{
    assert(isdigit('7') && !isalpha('7') && (isspace)('\n') && toupper('a') == 'A' && abs(-3) == 3);
    const char *setting = getenv("LEVEL");
    if (!setting && BUG != 1)
        return 1;
    int level = atoi(setting); // BUG 1: null-dereference

    char text[] = "12 pages", *end;
    level += strtol(text, &end, 10);
    return level + isspace((unsigned char)*end);
}
