/* Only a limit of 0, which the callee alone tests, makes its result dangle. */
#include "../case.h"

struct limits { int longest; };

static char *finish(char *text, int longest)
{
    if (longest <= 0)
        return text;
    char *copy = xmalloc(8);
    return memcpy(copy, text, 8);
}

char *label(struct limits *limits)
{
    char room[8] = "label";
    return finish(room, limits->longest);
}

char first_letter(struct limits *limits, char **kept)
{
    *kept = label(limits);
    return **kept;
}

char without_room(void)
{
    struct limits none = { BUG != 1 };
    char *text = label(&none);
    char first = *text; // BUG 1: use-after-scope
    free(text);
    return first;
}
