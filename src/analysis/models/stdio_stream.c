/* <stdio.h>: unformatted output, and the position and state of a stream. */
#include "prelude.h"

#define ON_STREAM(name, type, effect, result, ...) \
    type name(__VA_ARGS__) { __besom_use(stream); effect; MAY_SET_ERRNO(); return result; }

#define PUT(name) ON_STREAM(name, int, , __besom_estimate(-1, 255), int character, FILE *stream)

PUT(putc)
PUT(fputc)
PUT(putc_unlocked)
PUT(fputc_unlocked)

#define PUT_STRING(name) \
    ON_STREAM(name, int, READ_STRING(text), __besom_between(-1, INT_MAX), const char *text, FILE *stream)

PUT_STRING(fputs)
PUT_STRING(fputs_unlocked)

#define WRITE_ITEMS(name) \
    ON_STREAM(name, size_t, __besom_read(from, size * count), __besom_between(0, count), \
              const void *from, size_t size, size_t count, FILE *stream)

WRITE_ITEMS(fwrite)
WRITE_ITEMS(fwrite_unlocked)

#define STATUS __besom_between(-1, 0)
#define POSITION __besom_between(-1, LONG_MAX)

ON_STREAM(fseek, int, , STATUS, FILE *stream, long offset, int origin)
ON_STREAM(fseeko, int, , STATUS, FILE *stream, off_t offset, int origin)
ON_STREAM(fseeko64, int, , STATUS, FILE *stream, off_t offset, int origin)
ON_STREAM(ftell, long, , POSITION, FILE *stream)
ON_STREAM(ftello, off_t, , POSITION, FILE *stream)
ON_STREAM(ftello64, off_t, , POSITION, FILE *stream)
ON_STREAM(fgetpos, int, WRITE_OPAQUE(position, 16), STATUS, FILE *stream, void *position)
ON_STREAM(fsetpos, int, READ_RECORD(position, 16), STATUS, FILE *stream, const void *position)
ON_STREAM(rewind, void, , , FILE *stream)
ON_STREAM(clearerr, void, , , FILE *stream)
ON_STREAM(flockfile, void, , , FILE *stream)
ON_STREAM(funlockfile, void, , , FILE *stream)
ON_STREAM(setlinebuf, void, , , FILE *stream)
ON_STREAM(setbuf, void, __besom_clobber(buffer), , FILE *stream, char *buffer)
ON_STREAM(setvbuf, int, __besom_clobber(buffer), STATUS, FILE *stream, char *buffer, int mode, size_t size)

#define PROPERTY(name, high) \
    int name(FILE *stream) { __besom_use(stream); return __besom_between(0, high); }

PROPERTY(feof, 1)
PROPERTY(ferror, 1)
PROPERTY(fileno, INT_MAX)

int fflush(FILE *stream)
{
    if (stream)
        __besom_use(stream);
    MAY_SET_ERRNO();
    return STATUS;
}
