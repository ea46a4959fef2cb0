/* <dirent.h>: a directory is a block on the heap, and its entries lie inside it. */
#include "posix.h"

#define NAME_MAX 255
/* With 32 bits, the place of the name depends on _FILE_OFFSET_BITS. */
#if defined __linux__ && defined __LP64__
#define NAME_AT 19
#endif

#define OPEN_DIRECTORY(name, effect, success, ...) \
    void *name(__VA_ARGS__) \
    { \
        effect; \
        MAY_FAIL(NULL); \
        success; \
        return OWNED_BLOCK(sizeof(struct directory), FAMILY_DIRECTORY); \
    }

struct directory {
    char entries[2][280];
};

OPEN_DIRECTORY(opendir, READ_STRING(path), , const char *path)
OPEN_DIRECTORY(fdopendir, , __besom_replaced(descriptor), int descriptor)

static void *next_entry(struct directory *directory)
{
    __besom_use(directory);
    MAY_SET_ERRNO();
    if (EITHER())
        return NULL;
#ifdef NAME_AT
    /* An entry may take the place of the one before it, or lie elsewhere. */
    __besom_forget(directory, sizeof *directory);
    char *entry = RARELY() ? directory->entries[1] : directory->entries[0];
    __besom_write(entry, sizeof *directory->entries);
    __besom_deliver_string(entry + NAME_AT, __besom_input(1, NAME_MAX));
    return entry;
#else
    return __besom_foreign();
#endif
}

#define NEXT_ENTRY(name) \
    void *name(void *directory) { return next_entry(directory); }

NEXT_ENTRY(readdir)
NEXT_ENTRY(readdir64)

void rewinddir(void *directory)
{
    __besom_use(directory);
}

void seekdir(void *directory, long position)
{
    __besom_use(directory);
}

long telldir(void *directory)
{
    __besom_use(directory);
    return __besom_estimate(LONG_MIN, LONG_MAX);
}

int dirfd(void *directory)
{
    __besom_use(directory);
    return __besom_between(0, INT_MAX);
}

/* It fails if the program has closed the descriptor itself. */
int closedir(void *directory)
{
    __besom_use(directory);
    __besom_release(directory, FAMILY_DIRECTORY);
    MAY_SET_ERRNO();
    return __besom_is_result_used() && RARELY() ? -1 : 0;
}

#ifdef NAME_AT
typedef int filter(const void *entry);
typedef int comparison(char **left, char **right);

/* Each entry is only as long as its name needs. */
static char *some_entry(void)
{
    size_t length = __besom_input(1, NAME_MAX);
    char *entry = OWNED_BLOCK(NAME_AT + length + 1, FAMILY_MALLOC);
    __besom_write(entry, NAME_AT);
    __besom_deliver_string(entry + NAME_AT, length);
    return entry;
}

static int scan(const char *path, char ***result, filter *accepts, comparison *compare)
{
    READ_STRING(path);
    MAY_FAIL(-1);
    int seen = RESULT_COUNT("entries from `scandir`"), count = 0;
    /* Only a directory that was removed lacks "." and "..". */
    if (seen < 2)
        __besom_unlikely();
    char *kept[FOLLOWED_RESULTS];
    for (int index = 0; index < seen; index++) {
        char *entry = some_entry();
        if (!accepts || accepts(entry))
            kept[count++] = entry;
        else
            free(entry);
    }
    if (compare && count > 1)
        compare(&kept[0], &kept[1]);
    *result = count ? memcpy(OWNED_BLOCK(count * sizeof *kept, FAMILY_MALLOC), kept, count * sizeof *kept) : NULL;
    return count;
}

#define SCAN(name, ...) \
    int name(__VA_ARGS__, char ***result, filter *accepts, comparison *compare) \
    { \
        return scan(path, result, accepts, compare); \
    }

SCAN(scandir, const char *path)
SCAN(scandir64, const char *path)
SCAN(scandirat, int directory, const char *path)
SCAN(scandirat64, int directory, const char *path)

#define BY_NAME(name) \
    int name(char **left, char **right) \
    { \
        READ_STRING(*left + NAME_AT); \
        READ_STRING(*right + NAME_AT); \
        return __besom_estimate(INT_MIN, INT_MAX); \
    }

BY_NAME(alphasort)
BY_NAME(alphasort64)
BY_NAME(versionsort)
BY_NAME(versionsort64)
#endif
