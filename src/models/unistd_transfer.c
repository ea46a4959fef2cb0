/* <unistd.h>: reading and writing through a descriptor. */
#include "posix.h"

#define RECEIVE(name, ...) \
    ssize_t name(__VA_ARGS__) \
    { \
        MAY_FAIL(-1); \
        size_t count = __besom_count(size); \
        __besom_deliver(to, size, count); \
        return count; \
    }

RECEIVE(read, int descriptor, void *to, size_t size)
RECEIVE(pread, int descriptor, void *to, size_t size, off_t offset)
RECEIVE(pread64, int descriptor, void *to, size_t size, off_t offset)
RECEIVE(getrandom, void *to, size_t size, unsigned flags)
RECEIVE(__read_chk, int descriptor, void *to, size_t size, size_t room)
RECEIVE(__pread_chk, int descriptor, void *to, size_t size, off_t offset, size_t room)
RECEIVE(__pread64_chk, int descriptor, void *to, size_t size, off_t offset, size_t room)

#define SEND(name, ...) \
    ssize_t name(__VA_ARGS__) { __besom_read(from, size); MAY_FAIL(-1); return __besom_count(size); }

SEND(write, int descriptor, const void *from, size_t size)
SEND(pwrite, int descriptor, const void *from, size_t size, off_t offset)
SEND(pwrite64, int descriptor, const void *from, size_t size, off_t offset)
SEND(send, int descriptor, const void *from, size_t size, int flags)

#if __SIZEOF_LONG__ == 8
#define SOME_OFFSET() __besom_between(0, LONG_MAX)
#else
#define SOME_OFFSET() (RARELY() ? WIDE_ESTIMATE() >> 1 : __besom_between(0, LONG_MAX))
#endif

#define SEEK(name) \
    off_t name(int descriptor, off_t offset, int origin) { MAY_FAIL(-1); return SOME_OFFSET(); }

SEEK(lseek)
SEEK(lseek64)
