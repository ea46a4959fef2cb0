/* Loops whose proofs need a precondition on their counters, a terminator that survives, or a table's end. */
// status: complete *
#include "../case.h"
#include <ctype.h>
#include <stdio.h>
#include <unistd.h>

int bytes_to(char *at, char *end) { int sum = 0; while (at != end) sum += *at++; return sum; }
int words_to(int *at, int *end) { int sum = 0; for (; at != end; at++) sum += *at; return sum; }
int count_down(int *items, int count) { int sum = 0; while (count--) sum += items[count]; return sum; }
int backwards(int *items, int count) { int sum = 0; for (int i = count - 1; i >= 0; i--) sum += items[i]; return sum; }
int between(int *items, int low, int high) { int sum = 0; for (int i = low; i <= high; i++) sum += items[i]; return sum; }
const char *skip_spaces(const char *text) { while (isspace((unsigned char)*text)) text++; return text; }
void lower(char *text) { for (; *text; text++) *text = tolower(*text); }

int write_all(int descriptor, const char *data, size_t size)
{
    for (ssize_t done; size; data += done, size -= done)
        if ((done = write(descriptor, data, size)) < 0)
            return -1;
    return 0;
}

static const char *const names[] = {
    "a", "bb", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p", "q", "r", "s", NULL,
};

int index_of(const char *name) { for (int i = 0; names[i]; i++) if (!strcmp(names[i], name)) return i; return -1; }
int show(void) { return puts(names[rand() % (BUG == 1 ? 20 : 19)]); } // BUG 1: null-dereference

void outputs(int *a, int *b, int *c, int *d, int *e)
{
    if (a) *a = 1;
    if (b) *b = 2;
    if (c) *c = 3;
    if (d) *d = 4;
    if (e) *e = 5;
}

int use(void)
{
    int items[4] = { 0 };
    int sum = words_to(items, items + (BUG == 2 ? 5 : 4)); // BUG 2: out-of-bounds
    sum += count_down(items, BUG == 3 ? -1 : 4); // BUG 3: out-of-bounds
    return sum + between(items, 1, BUG == 4 ? 4 : 3); // BUG 4: out-of-bounds
}
