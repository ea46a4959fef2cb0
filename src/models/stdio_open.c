/* <stdio.h>: opening and closing streams, and the memory that they work on. */
#include "prelude.h"
#include "streams.h"

#define OPEN(name, family, effect, ...) \
    FILE *name(__VA_ARGS__) { effect; MAY_FAIL(NULL); NOTE_NOT_AT_END(); return new_stream(family); }

OPEN(fopen, FAMILY_STREAM, (READ_STRING(path), READ_STRING(mode)), const char *path, const char *mode)
OPEN(fopen64, FAMILY_STREAM, (READ_STRING(path), READ_STRING(mode)), const char *path, const char *mode)
OPEN(popen, FAMILY_PIPE, (READ_STRING(command), READ_STRING(mode)), const char *command, const char *mode)
OPEN(tmpfile, FAMILY_STREAM, , void)
OPEN(tmpfile64, FAMILY_STREAM, , void)

FILE *fdopen(int descriptor, const char *mode)
{
    READ_STRING(mode);
    MAY_FAIL(NULL);
    NOTE_NOT_AT_END();
    __besom_replaced(descriptor);
    return new_stream(FAMILY_STREAM);
}

FILE *fmemopen(void *memory, size_t size, const char *mode)
{
    int only_reads = __besom_find(mode, strlen(mode), '+') < 0 && *mode == 'r';
    MAY_FAIL(NULL);
    FILE *stream = new_stream(FAMILY_STREAM | FAMILY_BORROWS);
    stream->kind = only_reads ? READS_MEMORY : WRITES_MEMORY;
    stream->memory = memory;
    stream->size = memory ? size : 0;
    touch_memory(stream);
    return stream;
}

FILE *open_memstream(char **text, size_t *length)
{
    char *spare = malloc(1);
    if (!spare)
        return (FILE *)spare;
    free(spare);
    FILE *stream = new_stream(FAMILY_STREAM | FAMILY_BORROWS);
    stream->kind = GROWS;
    stream->memory = NULL;
    stream->text = text;
    stream->length = length;
    return stream;
}

#define REOPEN(name) \
    FILE *name(const char *path, const char *mode, FILE *stream) \
    { \
        if (path) \
            READ_STRING(path); \
        READ_STRING(mode); \
        flush(stream); \
        NOTE_NOT_AT_END(); \
        if (EITHER()) \
            return stream; \
        /* The stream is closed, and the program need not release it. */ \
        __besom_keep(stream); \
        errno = __besom_between(1, LAST_ERROR); \
        return NULL; \
    }

REOPEN(freopen)
REOPEN(freopen64)

#define CLOSE(name, family, high) \
    int name(FILE *stream) \
    { \
        flush(stream); \
        __besom_release(stream, family); \
        MAY_SET_ERRNO(); \
        return __besom_between(-1, high); \
    }

CLOSE(fclose, FAMILY_STREAM, 0)
CLOSE(pclose, FAMILY_PIPE, 0xffff)

/* The values of _IONBF and BUFSIZ in glibc. Other libraries have other ones, which are not known here. */
#define UNBUFFERED 2
#if defined __gnu_linux__
#define BUFSIZ 8192
#else
#define BUFSIZ __besom_estimate(256, 8192)
#endif

static void lend(FILE *stream, char *buffer, size_t size)
{
    __besom_use(stream);
    if (!buffer)
        return;
    __besom_forget(buffer, size);
    unsigned family = __besom_family(stream);
    if (family && (!(family & FAMILY_BORROWS) || stream->kind == BUFFERED)) {
        __besom_set_family(stream, family | FAMILY_BORROWS);
        stream->kind = BUFFERED;
        stream->memory = buffer;
        stream->size = size;
    } else if (!__besom_is_static(buffer)) {
        __besom_keep(buffer);
        __besom_concede("a buffer that may not last as long as its stream");
    }
}

int setvbuf(FILE *stream, char *buffer, int mode, size_t size)
{
    lend(stream, mode == UNBUFFERED ? NULL : buffer, size);
    MAY_SET_ERRNO();
    return __besom_between(-1, 0);
}

void setbuffer(FILE *stream, char *buffer, size_t size)
{
    lend(stream, buffer, size);
}

void setbuf(FILE *stream, char *buffer)
{
    lend(stream, buffer, BUFSIZ);
}
