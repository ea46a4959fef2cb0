/* <stdio.h>: input. */
#include "prelude.h"

#define GET(name, source, ...) \
    int name(__VA_ARGS__) { source; MAY_SET_ERRNO(); return __besom_between(-1, 255); }

GET(getchar, , void)
GET(getchar_unlocked, , void)
GET(getc, __besom_use(stream), FILE *stream)
GET(fgetc, __besom_use(stream), FILE *stream)
GET(getc_unlocked, __besom_use(stream), FILE *stream)
GET(fgetc_unlocked, __besom_use(stream), FILE *stream)

int ungetc(int character, FILE *stream)
{
    __besom_use(stream);
    return __besom_estimate(-1, 255);
}

#define READ_ITEMS(name, ...) \
    size_t name(void *to, __VA_ARGS__) \
    { \
        __besom_use(stream); \
        __besom_write(to, size * count); \
        MAY_SET_ERRNO(); \
        return __besom_between(0, count); \
    }

READ_ITEMS(fread, size_t size, size_t count, FILE *stream)
READ_ITEMS(fread_unlocked, size_t size, size_t count, FILE *stream)
READ_ITEMS(__fread_chk, size_t room, size_t size, size_t count, FILE *stream)

/* The string is empty if the line starts with a null character. */
#define READ_LINE(name, ...) \
    char *name(char *to, __VA_ARGS__) \
    { \
        __besom_use(stream); \
        MAY_SET_ERRNO(); \
        if (size <= 0 || EITHER()) \
            return NULL; \
        __besom_write(to, size); \
        __besom_write_string(to, __besom_between(0, size - 1)); \
        return to; \
    }

READ_LINE(fgets, int size, FILE *stream)
READ_LINE(fgets_unlocked, int size, FILE *stream)
READ_LINE(__fgets_chk, size_t room, int size, FILE *stream)

char *gets(char *to)
{
    MAY_SET_ERRNO();
    if (EITHER())
        return NULL;
    __besom_write_string(to, __besom_between(0, INT_MAX));
    return to;
}

#define FIRST_CAPACITY 120
#define LONGEST_LINE (INT_MAX / 2)

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    __besom_use(stream);
    MAY_SET_ERRNO();
    if (EITHER()) {
        /* The buffer is allocated even if there is nothing to read. */
        if (!*line) {
            *line = malloc(FIRST_CAPACITY);
            *capacity = FIRST_CAPACITY;
        }
        return -1;
    }
    /* Any line may be too long for the old buffer. */
    size_t length = __besom_between(1, LONGEST_LINE), size = length + 1 + __besom_estimate(0, LONGEST_LINE);
    free(*line);
    char *text = __besom_allocate_surely(size, 0, 0);
    __besom_write(text, length);
    text[length] = 0;
    *line = text;
    *capacity = size;
    return length;
}

ssize_t __getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    return getdelim(line, capacity, delimiter, stream);
}

ssize_t getline(char **line, size_t *capacity, FILE *stream)
{
    return getdelim(line, capacity, '\n', stream);
}
