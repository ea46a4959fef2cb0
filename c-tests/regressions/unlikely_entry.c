/* A bad value that needs an invariant of the caller's to be broken is left to the caller. */
// verdict: unsafe
#include <stdlib.h>
struct node { struct node *next; int value; };

int last_value(int count, struct node *list)
{
    struct node *last = NULL;
    for (int i = 0; i < count; i++)
        last = list;
    return last->value;
}

int correlated(int present, int wanted, int *source)
{
    int *chosen = present ? source : NULL;
    return wanted ? *chosen : 0;
}

int plain(int present, int *source)
{
    int *chosen = present ? source : NULL;
    return *chosen; // error: null-dereference
}

static int *reuse(int *given)
{
    return given ? given : malloc(sizeof *given);
}

void reused(int *given)
{
    reuse(given);
}

extern const char section_start[], section_end[];

long section_size(void)
{
    return section_end - section_start;
}

int past_the_end(struct node *list)
{
    while (list)
        list = list->next;
    return list->value; // error: null-dereference
}

static const short offsets[] = { -40, 3, 900 };
static const char actions[1000] = { 1 };

char action(int state, unsigned short symbol)
{
    return actions[offsets[state] + symbol];
}
