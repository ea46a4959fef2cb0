/* <iconv.h>, and the objects of <locale.h>. Each handle is a block on the heap. */
#include "posix.h"

#define NO_CONVERTER ((void *)-1)

void *iconv_open(const char *to, const char *from)
{
    READ_STRING(to);
    READ_STRING(from);
    MAY_FAIL(NO_CONVERTER);
    return OWNED_BLOCK(1, FAMILY_CONVERTER);
}

size_t iconv(void *converter, char **from, size_t *from_size, char **to, size_t *to_size)
{
    if (converter == NO_CONVERTER)
        return errno = __besom_estimate(1, LAST_ERROR), -1;
    __besom_use(converter);
    int has_input = from && *from;
    if (has_input)
        __besom_read(*from, *from_size);
    if (has_input || (to && *to)) {
        __besom_writable(*to, *to_size);
        size_t count = __besom_estimate_count(*to_size);
        __besom_forget(*to, count);
        *to += count;
        *to_size -= count;
    }
    int has_failed = __besom_estimate(0, 1);
    if (has_input) {
        size_t count = has_failed ? __besom_estimate_count(*from_size) : *from_size;
        *from += count;
        *from_size -= count;
    }
    MAY_SET_ERRNO();
    return has_failed ? -1 : __besom_estimate(0, LONG_MAX);
}

int iconv_close(void *converter)
{
    if (converter == NO_CONVERTER)
        return errno = __besom_estimate(1, LAST_ERROR), -1;
    __besom_use(converter);
    __besom_release(converter, FAMILY_CONVERTER);
    return 0;
}

#define LC_GLOBAL_LOCALE ((void *)-1)
#define LOCALE_SIZE (29 * sizeof(void *))

/* The macros of <ctype.h> read glibc's tables through it. */
static void *some_locale(void)
{
    void **locale = OWNED_BLOCK(LOCALE_SIZE, FAMILY_LOCALE);
    __besom_forget(locale, LOCALE_SIZE);
    return locale;
}

void *newlocale(int categories, const char *name, void *base)
{
    if (!name)
        return errno = EINVAL, NULL;
    READ_STRING(name);
    MAY_FAIL(NULL);
    MAY_SET_ERRNO();
    __besom_release(base, FAMILY_LOCALE);
    return some_locale();
}

void *duplocale(void *locale)
{
    if (locale != LC_GLOBAL_LOCALE)
        __besom_use(locale);
    MAY_FAIL(NULL);
    return some_locale();
}

void freelocale(void *locale)
{
    __besom_use(locale);
    __besom_release(locale, FAMILY_LOCALE);
}
