/* What the models of streams share. It follows prelude.h. */

#define EOF (-1)

/* A stream is a block on the heap, so that closing it twice or never is a fault. */
struct stream {
    /* Room for glibc's FILE, whose fields its inline functions read. */
    char library[216];
    /* The rest counts only in a block of FAMILY_BORROWS. */
    enum { BUFFERED, READS_MEMORY, WRITES_MEMORY, GROWS } kind;
    char *memory;
    size_t size;
    /* Where `open_memstream` reports. */
    char **text;
    size_t *length;
};

#define BORROWS(stream) (__besom_family(stream) & FAMILY_BORROWS)

static inline FILE *new_stream(unsigned families)
{
    FILE *stream = __besom_allocate_surely(sizeof *stream, 0, 0);
    __besom_set_family(stream, families);
    __besom_write(stream, sizeof stream->library);
    return stream;
}

/* Any transfer may touch all of the memory that the stream was given. A text that grows may move. */
static inline void touch_memory(FILE *stream)
{
    if (stream->kind == GROWS) {
        free(stream->memory);
        stream->memory = NULL;
    } else if (stream->kind == READS_MEMORY) {
        __besom_read(stream->memory, stream->size);
    } else {
        __besom_forget(stream->memory, stream->size);
    }
}

#define TRANSFER(stream) (__besom_use(stream), BORROWS(stream) ? touch_memory(stream) : (void)0)

static inline void flush(FILE *stream)
{
    __besom_use(stream);
    if (!BORROWS(stream) || stream->kind == READS_MEMORY)
        return;
    if (stream->kind != GROWS)
        return touch_memory(stream);
    if (!stream->memory) {
        stream->size = __besom_estimate_count(INT_MAX);
        stream->memory = __besom_allocate_surely(stream->size + 1, 0, 0);
        __besom_set_family(stream->memory, FAMILY_MALLOC);
        __besom_forget(stream->memory, stream->size);
        stream->memory[stream->size] = 0;
    }
    *stream->text = stream->memory;
    *stream->length = stream->size;
}

/* The latest read, of whichever stream. It only keeps findings off the paths on which `feof`, `ferror` or the next
 * read contradict it, so no proof rests on it. */
struct {
    /* Negative if the read fell short. */
    long result;
    enum { NOT_AT_END = 1, NO_ERROR = 2, AT_END = 4, PUSHED_BACK = 8 } answers;
} __besom_latest_read;

#define NOTE(known, outcome) (__besom_latest_read.answers = (known), __besom_latest_read.result = (outcome))
#define NOTE_READ(outcome) NOTE(0, outcome)
#define NOTE_NOT_AT_END() NOTE(NOT_AT_END, 0)
