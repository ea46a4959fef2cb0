/* Calls that take or give a path. */
#include "prelude.h"

#define ON_PATH(name, ...) SYSTEM_CALL(name, 0, READ_STRING(path), __VA_ARGS__)

ON_PATH(remove, const char *path)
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

SYSTEM_CALL(mkstemp, INT_MAX, FILL_IN(pattern), char *pattern)
SYSTEM_CALL(mkstemp64, INT_MAX, FILL_IN(pattern), char *pattern)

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
        __besom_write(to, size); \
        return __besom_between(1, size); \
    }

READ_LINK(readlink, const char *path, char *to, size_t size)
READ_LINK(readlinkat, int directory, const char *path, char *to, size_t size)
READ_LINK(__readlink_chk, const char *path, char *to, size_t size, size_t room)

/* Without a buffer, these allocate one. */
static char *some_path(char *to, size_t size)
{
    if (!to)
        to = __besom_allocate_surely(size, 0, 0);
    __besom_write(to, size);
    __besom_write_string(to, __besom_between(1, size - 1));
    return to;
}

#define RESOLVE(name, ...) \
    char *name(__VA_ARGS__) \
    { \
        READ_STRING(path); \
        MAY_FAIL(NULL); \
        return some_path(to, to ? PATH_MAX : __besom_estimate(2, PATH_MAX)); \
    }

RESOLVE(realpath, const char *path, char *to)
RESOLVE(__realpath_chk, const char *path, char *to, size_t room)

#define WORKING_DIRECTORY(name, ...) \
    char *name(__VA_ARGS__) \
    { \
        MAY_FAIL(NULL); \
        if (!to && !size) \
            size = __besom_estimate(2, INT_MAX); \
        return size < 2 ? (errno = EINVAL, NULL) : some_path(to, size); \
    }

WORKING_DIRECTORY(getcwd, char *to, size_t size)
WORKING_DIRECTORY(__getcwd_chk, char *to, size_t size, size_t room)
