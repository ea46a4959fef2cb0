/* <glob.h>, <wordexp.h> and <fnmatch.h>: patterns of the shell, and the vectors of strings that they expand to. */
#include "posix.h"

int fnmatch(const char *pattern, const char *text, int flags)
{
    READ_STRING(pattern);
    READ_STRING(text);
    return __besom_estimate(-2, 1);
}

#if KNOWS_LIBRARY
/* All of `wordexp_t`, and the start of `glob_t`. */
struct vector {
    size_t count;
    char **strings;
    size_t reserved;
};

/* Adds strings after those that there are. The reserved slots before them and the one after them are null. */
static void extend(struct vector *vector, int added, long shortest, unsigned family)
{
    size_t used = vector->reserved + vector->count;
    char **strings = __besom_allocate_surely((used + added + 1) * sizeof *strings, 0, 1);
    __besom_set_family(strings, family);
    if (vector->strings) {
        memcpy(strings, vector->strings, used * sizeof *strings);
        __besom_release(vector->strings, family);
    }
    for (int index = 0; index < added; index++)
        strings[used + index] = OWNED_STRING(__besom_input(shortest, INT_MAX - 1), FAMILY_PART);
    vector->strings = strings;
    vector->count += added;
}

static void release(struct vector *vector, unsigned family)
{
    char **strings = vector->strings;
    if (!strings)
        return;
    for (size_t index = 0; index < vector->count; index++)
        __besom_release(strings[vector->reserved + index], FAMILY_PART);
    __besom_release(strings, family);
    vector->strings = NULL;
}

enum { GLOB_DOOFFS = 0x8, GLOB_NOCHECK = 0x10, GLOB_APPEND = 0x20, GLOB_ALTDIRFUNC = 0x200 };
enum { GLOB_NOSPACE = 1, GLOB_ABORTED, GLOB_NOMATCH };

struct glob {
    struct vector paths;
    int flags;
    void *functions[5];
};

typedef int complaint(const char *path, int error);

static int match(const char *pattern, int flags, complaint *complain, struct glob *result)
{
    READ_STRING(pattern);
    __besom_writable(result, sizeof *result);
    if (flags & GLOB_ALTDIRFUNC)
        __besom_unsupported("`glob` with GLOB_ALTDIRFUNC");
    struct vector *paths = &result->paths;
    if (!(flags & GLOB_APPEND))
        *paths = (struct vector){.reserved = flags & GLOB_DOOFFS ? paths->reserved : 0};
    else if (!(flags & GLOB_DOOFFS))
        paths->reserved = 0;
    result->flags = __besom_estimate(INT_MIN, INT_MAX);
    MAY_SET_ERRNO();
    if (complain && EITHER() && complain(__besom_library_string(__besom_input(1, PATH_MAX)), __besom_between(1, LAST_ERROR)))
        return GLOB_ABORTED;
    int count = RESULT_COUNT("paths from `glob`");
    if (count || (flags & GLOB_DOOFFS && !paths->strings))
        extend(paths, count, !(flags & GLOB_NOCHECK), FAMILY_GLOB);
    return count ? 0 : __besom_between(GLOB_NOSPACE, flags & GLOB_NOCHECK ? GLOB_ABORTED : GLOB_NOMATCH);
}

#define GLOB(name) \
    int name(const char *pattern, int flags, complaint *complain, struct glob *result) \
    { \
        return match(pattern, flags, complain, result); \
    }
#define GLOB_FREE(name) \
    void name(struct glob *result) { release(&result->paths, FAMILY_GLOB); }

GLOB(glob)
GLOB(glob64)
GLOB_FREE(globfree)
GLOB_FREE(globfree64)

enum { WRDE_DOOFFS = 0x1, WRDE_APPEND = 0x2, WRDE_REUSE = 0x8 };
enum { WRDE_NOSPACE = 1, WRDE_BADCHAR, WRDE_SYNTAX = 5 };

/* A failure leaves the vector as it was, but one for want of memory leaves a result to be released. */
int wordexp(const char *text, struct vector *words, int flags)
{
    READ_STRING(text);
    __besom_writable(words, sizeof *words);
    MAY_SET_ERRNO();
    if (flags & WRDE_REUSE)
        release(words, FAMILY_WORDS);
    if (EITHER()) {
        if (!__besom_is_outside(text))
            __besom_unlikely();
        return __besom_between(WRDE_BADCHAR, WRDE_SYNTAX);
    }
    if (!(flags & WRDE_APPEND))
        *words = (struct vector){.reserved = flags & WRDE_DOOFFS ? words->reserved : 0};
    int count = RESULT_COUNT("words from `wordexp`");
    /* How many words a known text has is not computed. */
    if (!count && !__besom_is_outside(text))
        __besom_unlikely();
    extend(words, count, 0, FAMILY_WORDS);
    return RARELY() ? WRDE_NOSPACE : 0;
}

void wordfree(struct vector *words)
{
    if (words)
        release(words, FAMILY_WORDS);
}
#endif
