/* Calls that take or give a path. */
#include "posix.h"

#define ON_PATH(name, ...) SYSTEM_CALL(name, 0, READ_STRING(path), __VA_ARGS__)

/* It tries a file first, and then a directory. */
SYSTEM_CALL(remove, 0, (READ_STRING(path), MAY_SET_ERRNO()), const char *path)
ON_PATH(unlink, const char *path)
ON_PATH(unlinkat, int directory, const char *path, int flags)
ON_PATH(rmdir, const char *path)
ON_PATH(chdir, const char *path)
ON_PATH(access, const char *path, int mode)
ON_PATH(mkdir, const char *path, unsigned mode)
ON_PATH(mkfifo, const char *path, unsigned mode)
ON_PATH(chmod, const char *path, unsigned mode)
ON_PATH(chown, const char *path, unsigned owner, unsigned group)
ON_PATH(lchown, const char *path, unsigned owner, unsigned group)
ON_PATH(truncate, const char *path, off_t length)
ON_PATH(truncate64, const char *path, off_t length)

#define ON_TWO_PATHS(name) SYSTEM_CALL(name, 0, (READ_STRING(old), READ_STRING(new)), const char *old, const char *new)

ON_TWO_PATHS(rename)
ON_TWO_PATHS(link)
ON_TWO_PATHS(symlink)

#define FILL_IN(pattern) __besom_write_string(pattern, strlen(pattern))

OPENS(mkstemp, FILL_IN(pattern), char *pattern)
OPENS(mkstemp64, FILL_IN(pattern), char *pattern)

char *mkdtemp(char *pattern)
{
    FILL_IN(pattern);
    MAY_FAIL(NULL);
    return pattern;
}

/* No terminator is written. */
#define READ_LINK(name, ...) \
    ssize_t name(__VA_ARGS__) \
    { \
        READ_STRING(path); \
        MAY_FAIL(-1); \
        if (!size) \
            return errno = EINVAL, -1; \
        size_t count = 1 + __besom_count(size - 1); \
        __besom_deliver(to, size, count); \
        return count; \
    }

READ_LINK(readlink, const char *path, char *to, size_t size)
READ_LINK(readlinkat, int directory, const char *path, char *to, size_t size)
READ_LINK(__readlink_chk, const char *path, char *to, size_t size, size_t room)

static char *some_path(char *to, size_t size)
{
    __besom_forget(to, size);
    __besom_write_string(to, 1 + __besom_count(size - 2));
    return to;
}

/* Without a buffer it allocates one. A failure leaves the buffer undefined. */
static char *resolve(const char *path, char *to)
{
    if (!path)
        return errno = EINVAL, NULL;
    READ_STRING(path);
    if (to)
        __besom_forget(to, PATH_MAX);
    MAY_FAIL(NULL);
    MAY_SET_ERRNO();
    return to ? some_path(to, PATH_MAX) : OWNED_STRING(__besom_between(1, PATH_MAX - 1), FAMILY_MALLOC);
}

#define RESOLVE(name, to, ...) \
    char *name(__VA_ARGS__) { return resolve(path, to); }

RESOLVE(realpath, to, const char *path, char *to)
RESOLVE(__realpath_chk, to, const char *path, char *to, size_t room)
RESOLVE(canonicalize_file_name, NULL, const char *path)

static char *working_directory(char *to, size_t size)
{
    MAY_FAIL(NULL);
    if (!to && !size)
        return OWNED_STRING(__besom_between(1, INT_MAX - 1), FAMILY_MALLOC);
    if (size < 2)
        return errno = size ? ERANGE : EINVAL, NULL;
    return some_path(to ? to : OWNED_BLOCK(size, FAMILY_MALLOC), size);
}

#define WORKING_DIRECTORY(name, to, size, ...) \
    char *name(__VA_ARGS__) { return working_directory(to, size); }

WORKING_DIRECTORY(getcwd, to, size, char *to, size_t size)
WORKING_DIRECTORY(__getcwd_chk, to, size, char *to, size_t size, size_t room)
WORKING_DIRECTORY(get_current_dir_name, NULL, 0, void)
