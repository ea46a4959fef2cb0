/* <unistd.h> and <fcntl.h>: descriptors. */
#include "posix.h"

#define OPEN(name, ...) OPENS(name, READ_STRING(path), __VA_ARGS__)

OPEN(open, const char *path, int flags, ...)
OPEN(open64, const char *path, int flags, ...)
OPEN(__open_2, const char *path, int flags)
OPEN(__open64_2, const char *path, int flags)
OPEN(openat, int directory, const char *path, int flags, ...)
OPEN(openat64, int directory, const char *path, int flags, ...)
OPEN(creat, const char *path, unsigned mode)
OPEN(creat64, const char *path, unsigned mode)

int close(int descriptor)
{
    __besom_closed(descriptor);
    MAY_SET_ERRNO();
    return __besom_between(-1, 0);
}

int isatty(int descriptor)
{
    MAY_FAIL(0);
    return 1;
}

OPENS(dup, , int descriptor)
SYSTEM_CALL(fsync, 0, , int descriptor)
SYSTEM_CALL(fdatasync, 0, , int descriptor)
SYSTEM_CALL(fchdir, 0, , int descriptor)
/* A lock lasts as long as its descriptor, so that may stay open on purpose. */
SYSTEM_CALL(flock, 0, __besom_replaced(descriptor), int descriptor, int operation)
SYSTEM_CALL(ftruncate, 0, , int descriptor, off_t length)
SYSTEM_CALL(ftruncate64, 0, , int descriptor, off_t length)
SYSTEM_CALL(fchmod, 0, , int descriptor, unsigned mode)
SYSTEM_CALL(fchown, 0, , int descriptor, unsigned owner, unsigned group)

#define DUPLICATE(name, ...) \
    int name(__VA_ARGS__) { MAY_FAIL(-1); __besom_replaced(copy); return copy; }

DUPLICATE(dup2, int descriptor, int copy)
DUPLICATE(dup3, int descriptor, int copy, int flags)

#define PAIR(name, ...) \
    int name(__VA_ARGS__) \
    { \
        MAY_FAIL(-1); \
        ends[0] = __besom_between(0, INT_MAX); \
        ends[1] = __besom_between(0, INT_MAX); \
        return 0; \
    }

PAIR(pipe, int *ends)
PAIR(pipe2, int *ends, int flags)
PAIR(socketpair, int domain, int type, int protocol, int *ends)

#ifdef __linux__
/* F_DUPFD to F_SETFL, F_SETOWN to F_GETSIG, and F_SETLEASE to F_GET_SEALS take a number or nothing. */
#define TAKES_NO_POINTER(command) \
    ((unsigned)(command) <= 4 || (unsigned)(command) - 1024 <= 10 || (KNOWS_SYSTEM && (unsigned)(command) - 8 <= 3))
/* F_SETLK, F_SETLKW and their F_OFD_ kin only read their record. */
#define ONLY_READS(command) ((unsigned)(command) - 6 <= 1 || (unsigned)(command) - 37 <= 1)
/* F_GETLK and F_OFD_GETLK. */
#define FILLS_LOCK(command) ((command) == 5 || (command) == 36)
/* F_GETOWN gives a process group as a negative number. */
#define LEAST_RESULT(command) ((command) == 9 ? INT_MIN : 0)

#define CONTROL(name) \
    int name(int descriptor, int command, ...) \
    { \
        if (!TAKES_NO_POINTER(command)) { \
            void **argument = ARGUMENTS_AFTER(command); \
            if (ONLY_READS(command)) \
                READ_RECORD(*argument, 32), __besom_replaced(descriptor); \
            else if (FILLS_LOCK(command)) \
                WRITE_RECORD(*argument, 32); \
            else \
                __besom_unsupported("this command of `fcntl`"); \
        } \
        MAY_FAIL(-1); \
        return __besom_estimate(LEAST_RESULT(command), INT_MAX); \
    }

CONTROL(fcntl)
CONTROL(fcntl64)
#endif
