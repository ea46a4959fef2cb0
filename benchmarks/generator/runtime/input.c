/* Data from outside. Each call chooses from a few samples, so runs without a fault refute no finding. */
#include "runtime.h"

#include <limits.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)
#define LINE(text) {text, sizeof text - 1}
#define WORD "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWX"

/* The first choice ends the input. */
static const struct line {
    const char *text;
    size_t length;
} lines[] = {
    {NULL}, LINE(WORD WORD WORD), LINE("\n"), LINE("\0x\n"), LINE("1 a\n"), LINE("-3=b,c\n"), LINE("99 " WORD "\n"),
};

static int sample(int count)
{
    doubt(EVERYTHING);
    return oracle_choose(count);
}

int oracle_any_number(void)
{
    static const int numbers[] = {0, 1, -1, 2, 3, 4, 5, 6, 8, 12, INT_MAX, INT_MIN};
    return numbers[oracle_choose(COUNT(numbers))];
}

FILE *oracle_stdin(void)
{
    static char stream;
    return (FILE *)&stream;
}

FILE *oracle_fopen(const char *path, const char *mode)
{
    demand_string(path, SIZE_MAX);
    return allocation_fails() ? NULL : allocate(1, STREAM);
}

int oracle_fclose(FILE *stream)
{
    demand(stream, 1);
    release(stream, STREAM);
    return -oracle_choose(2);
}

int oracle_fgetc(FILE *stream)
{
    static const int characters[] = {EOF, 'a', 'b', '\n', 0, UCHAR_MAX};
    demand(stream, 1);
    return characters[sample(COUNT(characters))];
}

char *oracle_fgets(char *to, int size, FILE *stream)
{
    demand(stream, 1);
    struct line line = lines[sample(COUNT(lines))];
    if (!line.text || size <= 0)
        return NULL;
    size_t length = line.length < (size_t)size ? line.length : (size_t)size - 1;
    demand(to, length + 1);
    to[length] = 0;
    return memcpy(to, line.text, length);
}

ssize_t oracle_getline(char **text, size_t *capacity, FILE *stream)
{
    enum { FIRST_CAPACITY = 120 };
    demand(stream, 1);
    demand(text, sizeof *text);
    demand(capacity, sizeof *capacity);
    struct line line = lines[sample(COUNT(lines))];
    /* As in glibc, even if there is nothing to read. */
    if (!*text || !*capacity)
        *text = allocate(*capacity = FIRST_CAPACITY, HEAP);
    if (!line.text)
        return -1;
    if (line.length >= *capacity) {
        char *larger = allocate(*capacity = line.length + 1, HEAP);
        release(*text, HEAP);
        *text = larger;
    }
    memcpy(*text, line.text, line.length + 1);
    return line.length;
}

static size_t deliver(void *to, size_t size, size_t count)
{
    size_t counts[] = {0, count, count / 2};
    count = counts[sample(COUNT(counts))];
    demand(to, size * count);
    memset(to, 'x', size * count);
    return count;
}

ssize_t oracle_read(int descriptor, void *to, size_t size)
{
    return allocation_fails() ? -1 : (ssize_t)deliver(to, 1, size);
}

size_t oracle_fread(void *to, size_t size, size_t count, FILE *stream)
{
    demand(stream, 1);
    return deliver(to, size, count);
}

size_t oracle_fwrite(const void *from, size_t size, size_t count, FILE *stream)
{
    demand(stream, 1);
    demand(from, size * count);
    return size && oracle_choose(2) ? count : 0;
}

/* In blocks of their exact size, so that reading past the end is seen. */
char *oracle_getenv(const char *name)
{
    static const char *const values[] = {NULL, WORD, "", "1 a"};
    static char *copies[COUNT(values)];
    demand_string(name, SIZE_MAX);
    int index = sample(COUNT(values));
    if (values[index] && !copies[index])
        copies[index] = strdup(values[index]);
    return copies[index];
}
