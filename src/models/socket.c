/* <sys/socket.h>. */
#include "posix.h"

OPENS(socket, , int domain, int type, int protocol)
SYSTEM_CALL(listen, 0, , int socket, int backlog)
SYSTEM_CALL(shutdown, 0, , int socket, int how)
SYSTEM_CALL(bind, 0, __besom_read(address, size), int socket, const void *address, socklen_t size)
SYSTEM_CALL(connect, 0, __besom_read(address, size), int socket, const void *address, socklen_t size)
SYSTEM_CALL(setsockopt, 0, __besom_read(value, size), int socket, int level, int name, const void *value, socklen_t size)

/* The size that comes back is the whole address's, which may be more than was written. */
#define LARGEST_ADDRESS 128
#define WRITE_ADDRESS(to, size) (__besom_write(to, *(size)), *(size) = __besom_estimate(0, LARGEST_ADDRESS))

#define GIVES_ADDRESS(name, result, is_wanted, ...) \
    int name(int socket, void *to, __VA_ARGS__) \
    { \
        MAY_FAIL(-1); \
        if (is_wanted) \
            WRITE_ADDRESS(to, size); \
        return result; \
    }

GIVES_ADDRESS(accept, NEW_DESCRIPTOR(), to, socklen_t *size)
GIVES_ADDRESS(accept4, NEW_DESCRIPTOR(), to, socklen_t *size, int flags)
GIVES_ADDRESS(getsockname, 0, 1, socklen_t *size)
GIVES_ADDRESS(getpeername, 0, 1, socklen_t *size)

/* Some options tell the size that they need, also when they fail. */
int getsockopt(int socket, int level, int name, void *to, socklen_t *size)
{
    __besom_write(to, *size);
    *size = __besom_estimate(0, INT_MAX);
    MAY_FAIL(-1);
    return 0;
}

#ifdef __linux__
#define MSG_TRUNC 0x20
#else
#define MSG_TRUNC 0
#endif

/* MSG_TRUNC asks for the length of the whole datagram. */
static ssize_t receive(void *to, size_t size, int flags)
{
    if (flags & MSG_TRUNC) {
        __besom_write(to, size);
        return __besom_input(0, INT_MAX);
    }
    size_t count = __besom_count(size);
    __besom_deliver(to, size, count);
    return count;
}

#define RECEIVE(name, effect, ...) \
    ssize_t name(int socket, void *to, size_t size, __VA_ARGS__) { MAY_FAIL(-1); effect; return receive(to, size, flags); }
#define TELL_SENDER if (sender) WRITE_ADDRESS(sender, sender_size)

RECEIVE(recv, , int flags)
RECEIVE(__recv_chk, , size_t room, int flags)
RECEIVE(recvfrom, TELL_SENDER, int flags, void *sender, socklen_t *sender_size)
RECEIVE(__recvfrom_chk, TELL_SENDER, size_t room, int flags, void *sender, socklen_t *sender_size)

ssize_t sendto(int socket, const void *from, size_t size, int flags, const void *receiver, socklen_t receiver_size)
{
    __besom_read(from, size);
    if (receiver)
        __besom_read(receiver, receiver_size);
    MAY_FAIL(-1);
    return __besom_count(size);
}

/* A name that does not fit is cut, and then has no terminator. */
int gethostname(char *to, size_t size)
{
    size_t length = __besom_input(0, KNOWS_SYSTEM ? 64 : 255);
    if (length >= size) {
        __besom_write(to, size);
        return errno = __besom_estimate(1, LAST_ERROR), -1;
    }
    __besom_writable(to, size);
    __besom_deliver_string(to, length);
    return 0;
}
