/* <errno.h> as glibc, musl, Bionic, newlib, Darwin and Windows spell it, and the texts of errors. */
#include "posix.h"

#define ERRNO_LOCATION(name) \
    int *name(void) { return &errno; }

ERRNO_LOCATION(__errno_location)
ERRNO_LOCATION(__errno)
ERRNO_LOCATION(__error)
ERRNO_LOCATION(_errno)

/* The text may be a translation. */
#define DESCRIPTION(name) \
    char *name(int number) { return __besom_library_string(__besom_input(1, 255)); }

DESCRIPTION(strerror)
DESCRIPTION(strsignal)
DESCRIPTION(gai_strerror)

/* POSIX's version of strerror_r, under the name that glibc gives it. */
int __xpg_strerror_r(int number, char *to, size_t size)
{
    if (size) {
        __besom_forget(to, size);
        __besom_write_string(to, __besom_estimate_count(size - 1));
    }
    return __besom_estimate(0, LAST_ERROR);
}

/* The GNU version, which uses the buffer only for a number that it does not know. */
char *strerror_r(int number, char *to, size_t size)
{
    __besom_writable(to, size);
    if (!RARELY() || !size)
        return __besom_foreign();
    __besom_write_string(to, __besom_estimate_count(size - 1));
    return to;
}

void perror(const char *prefix)
{
    if (prefix)
        READ_STRING(prefix);
    MAY_SET_ERRNO();
}
