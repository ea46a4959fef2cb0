/* What the models of wide characters share. It follows prelude.h. They exist only where `wchar_t` has four bytes. */

typedef __WCHAR_TYPE__ wchar_t;
typedef __WINT_TYPE__ wint_t;

#define WEOF ((wint_t)-1)
#define EILSEQ 84
#define LONGEST_WIDE (LONG_MAX / sizeof(wchar_t) - 1)

/* A count that is too large must not wrap to a small size. */
#define BYTES(count) ((size_t)(count) > LONGEST_WIDE ? LONG_MAX : (size_t)(count) * sizeof(wchar_t))

/* Negative for a string that others provide. It is taken on trust, and the model is listed as an assumption. */
#define MEASURE(text, limit) __besom_elements(text, sizeof(wchar_t), limit)
#define READ_WIDE(text) ((void)MEASURE(text, SIZE_MAX))

static inline size_t wide_length(const wchar_t *text, size_t limit)
{
    long length = MEASURE(text, limit);
    return length >= 0 ? length : __besom_estimate_count(limit < LONGEST_WIDE ? limit : LONGEST_WIDE);
}

/* Writes unknown characters and a terminator. */
#define WRITE_WIDE(to, length) (__besom_forget(to, (length) * sizeof(wchar_t)), (to)[length] = 0)
