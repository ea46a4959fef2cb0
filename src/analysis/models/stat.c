/* <sys/stat.h>, <sys/statfs.h> and <dirent.h>. */
#include "prelude.h"

#define STAT_SIZE 144
#define STATFS_SIZE 120
#define OF_PATH(name, size) QUERY(name, READ_STRING(path), size, const char *path, void *record)
#define OF_DESCRIPTOR(name, size) QUERY(name, , size, int descriptor, void *record)

OF_PATH(stat, STAT_SIZE)
OF_PATH(stat64, STAT_SIZE)
OF_PATH(lstat, STAT_SIZE)
OF_PATH(lstat64, STAT_SIZE)
OF_PATH(statfs, STATFS_SIZE)
OF_PATH(statfs64, STATFS_SIZE)
OF_DESCRIPTOR(fstat, STAT_SIZE)
OF_DESCRIPTOR(fstat64, STAT_SIZE)
OF_DESCRIPTOR(fstatfs, STATFS_SIZE)
OF_DESCRIPTOR(fstatfs64, STATFS_SIZE)
QUERY(fstatat, READ_STRING(path), STAT_SIZE, int directory, const char *path, void *record, int flags)
QUERY(fstatat64, READ_STRING(path), STAT_SIZE, int directory, const char *path, void *record, int flags)

#define OPEN_DIRECTORY(name, effect, ...) \
    void *name(__VA_ARGS__) { effect; MAY_FAIL(NULL); return __besom_allocate_surely(sizeof(int), 0, 0); }

OPEN_DIRECTORY(opendir, READ_STRING(path), const char *path)
OPEN_DIRECTORY(fdopendir, , int descriptor)

#define NEXT_ENTRY(name) \
    void *name(void *directory) \
    { \
        __besom_use(directory); \
        MAY_SET_ERRNO(); \
        return EITHER() ? __besom_foreign() : NULL; \
    }

NEXT_ENTRY(readdir)
NEXT_ENTRY(readdir64)

void rewinddir(void *directory)
{
    __besom_use(directory);
}

int dirfd(void *directory)
{
    __besom_use(directory);
    return __besom_between(0, INT_MAX);
}

int closedir(void *directory)
{
    __besom_use(directory);
    free(directory);
    return 0;
}
