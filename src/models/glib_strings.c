/* GLib's functions that return a new string. */
#include "prelude.h"
#include "formats.h"

void *g_malloc(size_t size);
void *g_malloc0(size_t size);

/* No finding rests on a pointer that only may be null. */
#define IS_NULL(text) (IS_KNOWN(text) ? !(text) : !(text) && (__besom_unlikely(), 1))

static char *room_for(size_t length)
{
    char *text = __besom_allocate_surely(length + 1, 0, 0);
    __besom_set_family(text, FAMILY_MALLOC);
    return text;
}

/* Its characters are not computed. */
static char *new_string(size_t length)
{
    char *text = room_for(length);
    __besom_write_string(text, length);
    return text;
}

char *g_strdup(const char *text)
{
    if (IS_NULL(text))
        return NULL;
    size_t length = strlen(text);
    return memcpy(room_for(length), text, length + 1);
}

/* Unlike that of `strndup`, the block has room for the whole limit, and is padded with zeroes. */
char *g_strndup(const char *text, size_t limit)
{
    char *copy = IS_NULL(text) ? NULL : g_malloc0(limit + 1);
    if (copy) {
        size_t length = __besom_string_length(text, limit);
        memcpy(copy, text, length);
        copy[length] = 0;
    }
    return copy;
}

char *g_strnfill(size_t length, char filler)
{
    char *text = g_malloc(length + 1);
    if (text) {
        memset(text, filler, length);
        text[length] = 0;
    }
    return text;
}

#define CHANGE_CASE(name) \
    char *name(const char *text, ssize_t limit) \
    { \
        if (limit < 0) \
            return new_string(strlen(text)); \
        char *copy = g_malloc0(limit + (size_t)1); \
        __besom_write_string(copy, __besom_string_length(text, limit)); \
        return copy; \
    }

CHANGE_CASE(g_ascii_strdown)
CHANGE_CASE(g_ascii_strup)

/* The result is null where `vasprintf` fails for another reason than memory. */
static char *print(const char *format, void *arguments)
{
    size_t length = __besom_print(format, arguments, STANDARD, NULL, (size_t)0);
    MAY_SET_ERRNO();
    if (__besom_hazards(format, STANDARD) & MAY_FAIL_TO_CONVERT && RARELY())
        return NULL;
    if (__besom_highest(length) > INT_MAX && RARELY())
        return __besom_given_order(INT_MAX + (size_t)1, length), NULL;
    char *text = room_for(length);
    WRITE_OUTPUT(text, length, STANDARD);
    return text;
}

char *g_strdup_printf(const char *format, ...)
{
    return print(format, OWN);
}

char *g_strdup_vprintf(const char *format, va_list list)
{
    return print(format, GIVEN);
}

/* The length of the strings in `rest`, up to a null, with `gap` bytes before each. */
#define LENGTH_OF(rest, gap) \
    ({ \
        size_t sum = 0; \
        for (const char *part; part = __builtin_va_arg(rest, const char *), !IS_NULL(part);) \
            sum += (gap) + strlen(part); \
        sum; \
    })

char *g_strconcat(const char *first, ...)
{
    va_list rest;
    __builtin_va_start(rest, first);
    return IS_NULL(first) ? NULL : new_string(strlen(first) + LENGTH_OF(rest, 0));
}

char *g_strjoin(const char *separator, ...)
{
    va_list rest;
    __builtin_va_start(rest, separator);
    size_t gap = IS_NULL(separator) ? 0 : strlen(separator);
    const char *first = __builtin_va_arg(rest, const char *);
    return new_string(IS_NULL(first) ? 0 : strlen(first) + LENGTH_OF(rest, gap));
}

/* Separators that meet are merged, so only a bound on the length is known. */
static char *join_path(size_t gap, const char *first, va_list rest)
{
    return new_string(IS_NULL(first) ? 0 : __besom_estimate_count(strlen(first) + LENGTH_OF(rest, gap)));
}

char *g_build_filename(const char *first, ...)
{
    va_list rest;
    __builtin_va_start(rest, first);
    return join_path(1, first, rest);
}

char *g_build_path(const char *separator, const char *first, ...)
{
    va_list rest;
    __builtin_va_start(rest, first);
    return join_path(strlen(separator), first, rest);
}

#define NEW_STRING(name, length, ...) \
    char *name(__VA_ARGS__) { return new_string(length); }
#define AT_LEAST(length) __besom_estimate(length, LONG_MAX - 1)

/* A part is never empty, and can be longer than the path: "" gives ".". */
NEW_STRING(g_path_get_basename, 1 + __besom_estimate_count(strlen(path)), const char *path)
NEW_STRING(g_path_get_dirname, 1 + __besom_estimate_count(strlen(path)), const char *path)
NEW_STRING(g_get_current_dir, (MAY_SET_ERRNO(), AT_LEAST(1)), void)
NEW_STRING(g_shell_quote, (READ_STRING(text), AT_LEAST(2)), const char *text)
NEW_STRING(g_strescape, (READ_STRING(text), IS_NULL(kept) ? 0 : strlen(kept), AT_LEAST(0)), const char *text,
           const char *kept)
NEW_STRING(g_markup_escape_text, (size < 0 ? READ_STRING(text) : __besom_read(text, size), AT_LEAST(0)),
           const char *text, ssize_t size)

/* An array of pointers has no abstraction. The strings are handed over as to a function without a body. */
void g_strfreev(char **vector)
{
    __besom_clobber(vector);
    free(vector);
}
