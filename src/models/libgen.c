/* The parts of a path. A result lies in the argument, or is the library's own ".". */
#include "posix.h"

/* GNU's, from <string.h>. Elsewhere this name has the meaning of POSIX. */
#if KNOWS_LIBRARY
char *basename(const char *path)
{
    return (char *)path + __besom_find_last(path, strlen(path), '/') + 1;
}
#endif

/* Where the slashes that end at `end` start. */
static size_t before_slashes(const char *path, size_t end)
{
    while (IS_KNOWN(end) && end && IS_KNOWN(path[end - 1])) {
        if (path[end - 1] != '/')
            return end;
        end--;
    }
    return __besom_estimate_count(end);
}

/* POSIX's, under the name that <libgen.h> gives it. It cuts off the slashes at the end. */
char *__xpg_basename(char *path)
{
    size_t length = path ? strlen(path) : 0;
    if (!length)
        return ".";
    size_t end = before_slashes(path, length);
    if (!end)
        return path + length - 1;
    if (end < length)
        path[end] = 0;
    return path + __besom_find_last(path, end - 1, '/') + 1;
}

char *dirname(char *path)
{
    size_t length = path ? strlen(path) : 0, end = before_slashes(path, length);
    long slash = __besom_find_last(path, end ? end : length, '/');
    if (slash < 0)
        return ".";
    /* The root keeps its slash, or both if it has just two. */
    end = before_slashes(path, slash);
    path[end ? end : 1 + (slash == 1)] = 0;
    return path;
}
