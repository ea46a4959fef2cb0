// What the world outside decides, or only the function's other paths suggest, is a warning.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>

static const int weights[4] = { 1, 2, 3, 4 };
void complain(void);

int weight(unsigned index)
{
    if (index > 4)
        complain();
    return weights[index]; // warning: out-of-bounds
}

void ends_the_key(char *line) { *strchr(line, '=') = 0; } // warning: null-dereference

void watches(FILE *stream)
{
    fd_set set;
    FD_ZERO(&set);
    int descriptor = fileno(stream);
    if (descriptor >= 0)
        FD_SET(descriptor, &set); // warning: out-of-bounds
}

static void *must_grow(void *old, size_t size)
{
    void *new = realloc(old, size);
    if (!new) {
        free(old);
        abort();
    }
    return new;
}

char **one_word(void)
{
    char **words = must_grow(NULL, sizeof *words);
    *words = must_grow(NULL, 1);
    return must_grow(words, 2 * sizeof *words);
}

int main(int count, char **words)
{
    FILE *input = fopen("input", "r");
    if (!input || count > 1)
        return 1; // warning: memory-leak
    return fclose(input);
}
