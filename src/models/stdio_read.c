/* <stdio.h>: input. */
#include "prelude.h"
#include "streams.h"

static int next_character(void)
{
    int answers = __besom_latest_read.answers;
    if (IS_KNOWN(answers) && answers & PUSHED_BACK && !RARELY())
        return __besom_latest_read.result;
    return __besom_between(EOF, 255);
}

#define GET(name, source, ...) \
    int name(__VA_ARGS__) { source; MAY_SET_ERRNO(); int next = next_character(); return NOTE_READ(next); }

GET(getchar, , void)
GET(getchar_unlocked, , void)
GET(getc, TRANSFER(stream), FILE *stream)
GET(fgetc, TRANSFER(stream), FILE *stream)
GET(getc_unlocked, TRANSFER(stream), FILE *stream)
GET(fgetc_unlocked, TRANSFER(stream), FILE *stream)
GET(_IO_getc, TRANSFER(stream), FILE *stream)

int ungetc(int character, FILE *stream)
{
    TRANSFER(stream);
    NOTE(PUSHED_BACK, character);
    return __besom_estimate(EOF, 255);
}

/* A part of one more item may be stored, unless the items are bytes. */
#define READ_ITEMS(name, ...) \
    size_t name(void *to, __VA_ARGS__) \
    { \
        TRANSFER(stream); \
        MAY_SET_ERRNO(); \
        if (!__besom_highest(size)) \
            return 0; \
        __besom_writable(to, size * count); \
        size_t done = __besom_count(count); \
        __besom_deliver(to, size * count, IS_KNOWN(size) && size == 1 ? done : size * count); \
        NOTE_READ(done - count); \
        return done; \
    }

READ_ITEMS(fread, size_t size, size_t count, FILE *stream)
READ_ITEMS(fread_unlocked, size_t size, size_t count, FILE *stream)
READ_ITEMS(__fread_chk, size_t room, size_t size, size_t count, FILE *stream)
READ_ITEMS(__fread_unlocked_chk, size_t room, size_t size, size_t count, FILE *stream)

/* The string is empty if the line starts with a null character. An error within a line leaves no terminator. */
#define READ_LINE(name, ...) \
    char *name(char *to, __VA_ARGS__) \
    { \
        TRANSFER(stream); \
        MAY_SET_ERRNO(); \
        if (size <= 0) \
            return NULL; \
        if (EITHER()) { \
            if (RARELY()) \
                __besom_forget(to, size - 1); \
            return NOTE_READ(EOF), NULL; \
        } \
        __besom_write(to, size); \
        __besom_write_string(to, __besom_between(0, size - 1)); \
        return NOTE_READ(0), to; \
    }

READ_LINE(fgets, int size, FILE *stream)
READ_LINE(fgets_unlocked, int size, FILE *stream)
READ_LINE(__fgets_chk, size_t room, int size, FILE *stream)
READ_LINE(__fgets_unlocked_chk, size_t room, int size, FILE *stream)

char *gets(char *to)
{
    MAY_SET_ERRNO();
    if (EITHER())
        return NOTE_READ(EOF), NULL;
    __besom_write_string(to, __besom_between(0, INT_MAX));
    return NOTE_READ(0), to;
}

#define FIRST_CAPACITY 120
#define LONGEST_LINE (INT_MAX / 2)

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    TRANSFER(stream);
    MAY_SET_ERRNO();
    /* glibc takes a capacity of 0 to mean that there is no buffer. */
    if (*line && !__besom_highest(*capacity) && EITHER())
        *line = NULL;
    if (EITHER()) {
        /* The buffer is allocated even if there is nothing to read. */
        if (!*line) {
            *capacity = FIRST_CAPACITY;
            *line = malloc(FIRST_CAPACITY);
        }
        return NOTE_READ(EOF);
    }
    if (*line)
        __besom_writable(*line, *capacity);
    /* Any line may be too long for the old buffer, which is the case that shows faults. */
    size_t length = __besom_between(1, LONGEST_LINE), size = __besom_estimate(length + 1, INT_MAX);
    if (*line && RARELY()) {
        __besom_given_order(length + 1, *capacity);
        __besom_forget(*line, *capacity);
        (*line)[length] = 0;
        return NOTE_READ(0), length;
    }
    free(*line);
    char *text = __besom_allocate_surely(size, 0, 0);
    __besom_set_family(text, FAMILY_MALLOC);
    __besom_write(text, length);
    text[length] = 0;
    *line = text;
    *capacity = size;
    return NOTE_READ(0), length;
}

ssize_t __getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    return getdelim(line, capacity, delimiter, stream);
}

ssize_t getline(char **line, size_t *capacity, FILE *stream)
{
    return getdelim(line, capacity, '\n', stream);
}
