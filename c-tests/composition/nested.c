// A callee works on the list that each node of its caller's list owns.
#include "../case.h"

struct word { struct word *next; int is_seen; };
struct line { struct line *next; struct word *words; };

void see_words(struct word *word)
{
    for (; word; word = word->next)
        word->is_seen = 1;
}

void free_words(struct word *word)
{
    for (struct word *next; word; word = next) {
        next = word->next;
        free(word);
    }
}

void see_lines(struct line *line)
{
    for (; line; line = line->next)
        see_words(line->words);
}

void free_lines(struct line *line)
{
    for (struct line *next; line; line = next) {
        next = line->next;
        free_words(line->words);
        free(line);
    }
}

void finish(struct line *text)
{
    see_lines(text);
    free_lines(text);
    if (BUG == 1)
        see_lines(text); // BUG 1: use-after-free
}
