// Comparisons that fail say nothing of the next one. Two that succeed may not both happen.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void third(const char *word, char *block)
{
    if (!strcmp(word, "one") || !strcmp(word, "two"))
        return;
    if (!strcmp(word, "three"))
        free(block);
    free(block); // error: double-free
}

void never_both(const char *word, char *block)
{
    if (!strcmp(word, "one"))
        free(block);
    if (!strcmp(word, "two"))
        free(block);
}

void no_room_for_the_end(int file, size_t size)
{
    char *text = malloc(size);
    ssize_t count = text ? read(file, text, size) : -1;
    if (count > 0)
        text[count] = 0; // error: out-of-bounds
    free(text);
}

void asked_twice(const char *name)
{
    char *block = strcmp(name, "-") ? malloc(1) : NULL;
    if (strcmp(name, "-"))
        free(block);
}
