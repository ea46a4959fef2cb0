/* <sys/stat.h> and <sys/statfs.h>. */
#include "posix.h"

#define STAT_SIZE 144
#define STATFS_SIZE 120

static void some_status(void *record)
{
    WRITE_RECORD(record, STAT_SIZE);
#if KNOWS_SYSTEM
    struct { long unused[3]; unsigned mode; long also_unused[2], size, block_size, blocks; } *status = record;
    status->mode = __besom_input(0, 0177777);
    status->size = __besom_input(0, LONG_MAX);
    status->block_size = __besom_input(1, INT_MAX);
    status->blocks = __besom_input(0, LONG_MAX);
#endif
}

#define STATUS(name, effect, ...) \
    int name(__VA_ARGS__) { effect; MAY_FAIL(-1); some_status(record); return 0; }

STATUS(stat, READ_STRING(path), const char *path, void *record)
STATUS(stat64, READ_STRING(path), const char *path, void *record)
STATUS(lstat, READ_STRING(path), const char *path, void *record)
STATUS(lstat64, READ_STRING(path), const char *path, void *record)
STATUS(fstat, , int descriptor, void *record)
STATUS(fstat64, , int descriptor, void *record)
STATUS(fstatat, READ_STRING(path), int directory, const char *path, void *record, int flags)
STATUS(fstatat64, READ_STRING(path), int directory, const char *path, void *record, int flags)

QUERY(statfs, READ_STRING(path), STATFS_SIZE, const char *path, void *record)
QUERY(statfs64, READ_STRING(path), STATFS_SIZE, const char *path, void *record)
QUERY(fstatfs, , STATFS_SIZE, int descriptor, void *record)
QUERY(fstatfs64, , STATFS_SIZE, int descriptor, void *record)
