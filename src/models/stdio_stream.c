/* <stdio.h>: unformatted output, and the position and state of a stream. */
#include "prelude.h"
#include "streams.h"

#define ON_STREAM(name, type, effect, result, ...) \
    type name(__VA_ARGS__) { __besom_use(stream); effect; MAY_SET_ERRNO(); return result; }

#define PUT(name) ON_STREAM(name, int, TRANSFER(stream), __besom_estimate(EOF, 255), int character, FILE *stream)

PUT(putc)
PUT(fputc)
PUT(putc_unlocked)
PUT(fputc_unlocked)
PUT(_IO_putc)

#define PUT_STRING(name) \
    ON_STREAM(name, int, (READ_STRING(text), TRANSFER(stream)), __besom_between(EOF, INT_MAX), const char *text, \
              FILE *stream)

PUT_STRING(fputs)
PUT_STRING(fputs_unlocked)

#define WRITE_ITEMS(name) \
    ON_STREAM(name, size_t, (__besom_read(from, size * count), TRANSFER(stream)), \
              __besom_highest(size) ? __besom_count(count) : 0, const void *from, size_t size, size_t count, \
              FILE *stream)

WRITE_ITEMS(fwrite)
WRITE_ITEMS(fwrite_unlocked)

#define STATUS __besom_between(-1, 0)
#define POSITION __besom_between(-1, LONG_MAX)
#define SEEK (TRANSFER(stream), NOTE_NOT_AT_END())

ON_STREAM(fseek, int, SEEK, STATUS, FILE *stream, long offset, int origin)
ON_STREAM(fseeko, int, SEEK, STATUS, FILE *stream, off_t offset, int origin)
ON_STREAM(fseeko64, int, SEEK, STATUS, FILE *stream, off_t offset, int origin)
ON_STREAM(ftell, long, , POSITION, FILE *stream)
ON_STREAM(ftello, off_t, , POSITION, FILE *stream)
ON_STREAM(ftello64, off_t, , POSITION, FILE *stream)
ON_STREAM(fgetpos, int, WRITE_OPAQUE(position, 16), STATUS, FILE *stream, void *position)
ON_STREAM(fgetpos64, int, WRITE_OPAQUE(position, 16), STATUS, FILE *stream, void *position)
ON_STREAM(fsetpos, int, (READ_RECORD(position, 16), SEEK), STATUS, FILE *stream, const void *position)
ON_STREAM(fsetpos64, int, (READ_RECORD(position, 16), SEEK), STATUS, FILE *stream, const void *position)
ON_STREAM(rewind, void, SEEK, , FILE *stream)
ON_STREAM(clearerr, void, NOTE_NOT_AT_END(), , FILE *stream)
ON_STREAM(clearerr_unlocked, void, NOTE_NOT_AT_END(), , FILE *stream)
ON_STREAM(flockfile, void, , , FILE *stream)
ON_STREAM(ftrylockfile, int, , EITHER(), FILE *stream)
ON_STREAM(funlockfile, void, , , FILE *stream)
ON_STREAM(setlinebuf, void, , , FILE *stream)
ON_STREAM(__fpending, size_t, , __besom_estimate(0, LONG_MAX), FILE *stream)

/* Gives an answer, and notes it. A caller's reads are not known. */
static int indicate(FILE *stream, int yes, int no)
{
    __besom_use(stream);
    int is_set = EITHER(), answers = __besom_latest_read.answers;
    if (!IS_KNOWN(answers))
        return is_set;
    __besom_latest_read.answers = answers |= is_set ? yes : no;
    if (answers & NOT_AT_END && (answers & AT_END || (answers & NO_ERROR && __besom_latest_read.result < 0)))
        __besom_unlikely();
    return is_set;
}

#define INDICATOR(name, yes, no) \
    int name(FILE *stream) { return __besom_is_result_used() ? indicate(stream, yes, no) : (__besom_use(stream), 0); }

INDICATOR(feof, AT_END, NOT_AT_END)
INDICATOR(feof_unlocked, AT_END, NOT_AT_END)
INDICATOR(ferror, 0, NO_ERROR)
INDICATOR(ferror_unlocked, 0, NO_ERROR)

/* A stream on memory has no descriptor. */
#define DESCRIPTOR(name) \
    int name(FILE *stream) \
    { \
        __besom_use(stream); \
        if (BORROWS(stream) && stream->kind != BUFFERED) \
            return errno = EBADF, -1; \
        return __besom_input(0, INT_MAX); \
    }

#define EBADF 9

DESCRIPTOR(fileno)
DESCRIPTOR(fileno_unlocked)

#define FLUSH(name) \
    int name(FILE *stream) \
    { \
        if (stream) \
            flush(stream); \
        else \
            UNFOLLOWED_IF(NAMES_BORROWING, "flushing all streams when one may work on the program's memory"); \
        MAY_SET_ERRNO(); \
        return STATUS; \
    }

FLUSH(fflush)
FLUSH(fflush_unlocked)
