/* <regex.h>: a compiled expression owns one block. What it matches is not computed. */
#include "posix.h"

#if KNOWS_LIBRARY
/* The size of `regex_t`, and the place of `re_nsub`. The other fields are private, and serve the model. */
struct regex {
    void *owned;
    /* The same block, which stays here when it is released. */
    void *used;
    size_t has_no_places, unused[3], groups, also_unused;
};

struct place {
    int start, end;
};

enum { REG_NOSUB = 0x8, REG_STARTEND = 0x4 };
enum { REG_NOMATCH = 1, REG_BADPAT, REG_ESPACE = 12, REG_ERPAREN = 16 };

#define FOLLOWED_PLACES 16

int regcomp(struct regex *regex, const char *pattern, int flags)
{
    size_t length = strlen(pattern);
    __besom_forget(regex, sizeof *regex);
    regex->owned = regex->used = NULL;
    MAY_SET_ERRNO();
    if (EITHER()) {
        if (!__besom_is_outside(pattern))
            __besom_unlikely();
        return __besom_between(REG_BADPAT, REG_ERPAREN);
    }
    regex->owned = regex->used = __besom_allocate(1, 0, 0);
    if (!regex->owned)
        return REG_ESPACE;
    __besom_set_family(regex->owned, FAMILY_REGEX);
    regex->has_no_places = flags & REG_NOSUB;
    regex->groups = __besom_estimate_count(length);
    return 0;
}

int regexec(const struct regex *regex, const char *text, size_t count, struct place *places, int flags)
{
    __besom_use(regex->used);
    size_t length = flags & REG_STARTEND ? (__besom_read(text, places->end), places->end) : strlen(text);
    int result = __besom_estimate(0, REG_NOMATCH);
    if (!count || regex->has_no_places)
        return result;
    __besom_forget(places, count * sizeof *places);
    if (result)
        return result;
    /* The first place is the whole match. A group that took no part has -1 for both ends. */
    size_t followed = IS_KNOWN(count) && count <= FOLLOWED_PLACES ? count : 1;
    for (size_t index = 0; index < followed; index++) {
        long start = __besom_estimate(index ? -1 : 0, length);
        places[index] = (struct place){start, __besom_estimate(start, length)};
    }
    return 0;
}

size_t regerror(int error, const struct regex *regex, char *to, size_t size)
{
    size_t length = __besom_estimate(1, 255);
    if (size) {
        __besom_forget(to, size);
        __besom_write_string(to, __besom_estimate_count(size - 1));
    }
    return length + 1;
}

void regfree(struct regex *regex)
{
    __besom_release(regex->owned, FAMILY_REGEX);
    regex->owned = NULL;
}
#endif
