// A new block that is in the caller's record already is freed under its local name.
#include <stdlib.h>

struct item { char *text; };

int forgets_the_field(struct item *item)
{
    char *text = malloc(8);
    if (!text)
        return -1;
    item->text = text;
    if (rand())
        return 0;
    free(text);
    return -1; // warning: dangling-pointer
}

int stores_last(struct item *item)
{
    char *text = malloc(8);
    if (!text || rand()) {
        free(text);
        return -1;
    }
    item->text = text;
    return 0;
}
