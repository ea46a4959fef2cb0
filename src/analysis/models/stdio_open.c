/* <stdio.h>: a stream is a block on the heap, so that closing it twice or never is a fault. */
#include "prelude.h"

/* Room for glibc's FILE, whose fields its inline functions read. */
#define STREAM_SIZE 216

#define OPEN(name, effect, ...) \
    FILE *name(__VA_ARGS__) \
    { \
        effect; \
        MAY_FAIL(NULL); \
        FILE *stream = __besom_allocate_surely(STREAM_SIZE, 0, 0); \
        __besom_write(stream, STREAM_SIZE); \
        return stream; \
    }

OPEN(fopen, (READ_STRING(path), READ_STRING(mode)), const char *path, const char *mode)
OPEN(fopen64, (READ_STRING(path), READ_STRING(mode)), const char *path, const char *mode)
OPEN(popen, (READ_STRING(command), READ_STRING(mode)), const char *command, const char *mode)
OPEN(fdopen, READ_STRING(mode), int descriptor, const char *mode)
OPEN(tmpfile, , void)
OPEN(tmpfile64, , void)

#define REOPEN(name) \
    FILE *name(const char *path, const char *mode, FILE *stream) \
    { \
        if (path) \
            READ_STRING(path); \
        READ_STRING(mode); \
        __besom_use(stream); \
        if (EITHER()) \
            return stream; \
        /* The stream is closed, and the program need not release it. */ \
        __besom_keep(stream); \
        errno = __besom_between(1, LAST_ERROR); \
        return NULL; \
    }

REOPEN(freopen)
REOPEN(freopen64)

#define CLOSE(name, high) \
    int name(FILE *stream) { __besom_use(stream); free(stream); MAY_SET_ERRNO(); return __besom_between(-1, high); }

CLOSE(fclose, 0)
CLOSE(pclose, 0xffff)
