/* <wctype.h>, and the conversions between wide and multibyte characters, in any locale. */
#include "prelude.h"
#include "wide.h"

#if __SIZEOF_WCHAR_T__ == 4
#define LONGEST_CHARACTER 6
#define STATE_SIZE 8

#define CLASS(name) ESTIMATES(name, int, 0, INT_MAX, wint_t character)

CLASS(iswalnum)
CLASS(iswalpha)
CLASS(iswblank)
CLASS(iswcntrl)
CLASS(iswdigit)
CLASS(iswgraph)
CLASS(iswlower)
CLASS(iswprint)
CLASS(iswpunct)
CLASS(iswspace)
CLASS(iswupper)
CLASS(iswxdigit)
ESTIMATES(towlower, wint_t, INT_MIN, INT_MAX, wint_t character)
ESTIMATES(towupper, wint_t, INT_MIN, INT_MAX, wint_t character)
ESTIMATES(btowc, wint_t, -1, INT_MAX, int byte)
ESTIMATES(wctob, int, -1, 255, wint_t character)
ESTIMATES(wcwidth, int, -1, 2, wchar_t character)
ESTIMATES(__ctype_get_mb_cur_max, size_t, 1, LONGEST_CHARACTER, void)

int wcswidth(const wchar_t *text, size_t limit)
{
    MEASURE(text, limit);
    return __besom_estimate(-1, INT_MAX);
}

/* Text that the function does not know can really be invalid. */
#define IS_INVALID(text) (__besom_is_outside(text) ? EITHER() : RARELY())

#define UPDATE(state) \
    if (state) \
        WRITE_OPAQUE(state, STATE_SIZE)

size_t mbstowcs(wchar_t *to, const char *from, size_t size)
{
    size_t length = strlen(from);
    if (to)
        __besom_forget(to, BYTES(size));
    if (IS_INVALID(from))
        return errno = EILSEQ, -1;
    size_t count = __besom_estimate_count(length);
    if (!to)
        return count;
    if (count >= size)
        return size;
    to[count] = 0;
    return count;
}

size_t wcstombs(char *to, const wchar_t *from, size_t size)
{
    size_t length = wide_length(from, SIZE_MAX), longest = length > INT_MAX / 8 ? LONG_MAX : length * LONGEST_CHARACTER;
    if (to)
        __besom_forget(to, size);
    if (IS_INVALID(from))
        return errno = EILSEQ, -1;
    size_t count = __besom_estimate_count(longest);
    if (!to)
        return count;
    if (count < size) {
        __besom_write_string(to, count);
        return count;
    }
    /* It stops before a character that does not fit. */
    return __besom_estimate_count(size);
}

/* A terminator ends the character, however many bytes there are said to be. -2 is for an incomplete one. */
static long decode(wchar_t *to, const char *from, size_t size, int lowest)
{
    MAY_SET_ERRNO();
    if (!from)
        return __besom_estimate(lowest, 1);
    size_t length = __besom_string_length(from, size);
    if (to)
        __besom_forget(to, sizeof *to);
    return __besom_estimate(lowest, length);
}

int mblen(const char *from, size_t size)
{
    return decode(NULL, from, size, -1);
}

int mbtowc(wchar_t *to, const char *from, size_t size)
{
    return decode(to, from, size, -1);
}

size_t mbrtowc(wchar_t *to, const char *from, size_t size, void *state)
{
    UPDATE(state);
    return decode(to, from, size, -2);
}

size_t mbrlen(const char *from, size_t size, void *state)
{
    return mbrtowc(NULL, from, size, state);
}

static long encode(char *to)
{
    if (to)
        __besom_forget(to, __besom_estimate(1, LONGEST_CHARACTER));
    MAY_SET_ERRNO();
    return __besom_estimate(-1, LONGEST_CHARACTER);
}

int wctomb(char *to, wchar_t character)
{
    return encode(to);
}

size_t wcrtomb(char *to, wchar_t character, void *state)
{
    UPDATE(state);
    return encode(to);
}

int mbsinit(const void *state)
{
    if (state)
        READ_RECORD(state, STATE_SIZE);
    return __besom_estimate(0, 1);
}
#endif
