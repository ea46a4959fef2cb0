// Each fault needs a state that no test of the function's speaks of.
// verdict: unknown
#include <regex.h>
#include <stdlib.h>
#include <string.h>

struct style { int height; };
static const struct style tall = { 4 }, flat = { 1 };
static const struct style *const styles[] = { NULL, &tall, &flat };

int height(int style) { return styles[style]->height; }

struct slots { char **slot; int count; };

void place(struct slots *slots)
{
    char *name = malloc(8);
    int index;
    for (index = 0; index < slots->count; index++)
        if (!slots->slot[index]) {
            slots->slot[index] = name;
            return;
        }
    if (index == slots->count)
        free(name);
}

char *joined(const char *words)
{
    const char *end = words;
    while (*end)
        end += strlen(end) + 1;
    char *out = malloc(end - words);
    if (out && words[1])
        *out = ' ';
    return out;
}

char after_match(const regex_t *pattern, const char *line)
{
    regmatch_t match;
    return regexec(pattern, line, 1, &match, 0) ? 0 : line[match.rm_eo];
}

struct buffer { struct buffer *next; char *data; int used; };

static struct buffer *holder(struct buffer *first, const char *data)
{
    return first->next->data == data ? first->next : first;
}

void join(struct buffer *all, const char *left, const char *right)
{
    struct buffer *kept = holder(all, left);
    free(holder(all, right));
    kept->used++;
}

int status(int symbol, int digits, int code)
{
    char shown[4];
    if (symbol == ' ' && digits == 2 && code > 0)
        return 0;
    strcpy(shown, symbol == ' ' && digits == 2 ? "negative" : "ok");
    return *shown;
}
