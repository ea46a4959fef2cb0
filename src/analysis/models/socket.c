/* <sys/socket.h> and <arpa/inet.h>. */
#include "prelude.h"

typedef __UINT32_TYPE__ socklen_t;

SYSTEM_CALL(socket, INT_MAX, , int domain, int type, int protocol)
SYSTEM_CALL(listen, 0, , int socket, int backlog)
SYSTEM_CALL(shutdown, 0, , int socket, int how)
SYSTEM_CALL(bind, 0, __besom_read(address, size), int socket, const void *address, socklen_t size)
SYSTEM_CALL(connect, 0, __besom_read(address, size), int socket, const void *address, socklen_t size)
SYSTEM_CALL(setsockopt, 0, __besom_read(value, size), int socket, int level, int name, const void *value, socklen_t size)

/* The size that comes back is the whole value's, which may be more than was written. */
#define WRITE_SIZED(to, size) \
    if (to) \
        __besom_write(to, *size), *size = __besom_estimate(0, INT_MAX)

#define GIVES_SIZED(name, high, ...) \
    int name(__VA_ARGS__) { MAY_FAIL(-1); WRITE_SIZED(to, size); return __besom_between(0, high); }

GIVES_SIZED(accept, INT_MAX, int socket, void *to, socklen_t *size)
GIVES_SIZED(accept4, INT_MAX, int socket, void *to, socklen_t *size, int flags)
GIVES_SIZED(getsockname, 0, int socket, void *to, socklen_t *size)
GIVES_SIZED(getpeername, 0, int socket, void *to, socklen_t *size)
GIVES_SIZED(getsockopt, 0, int socket, int level, int name, void *to, socklen_t *size)

ssize_t recvfrom(int socket, void *to, size_t size, int flags, void *sender, socklen_t *sender_size)
{
    MAY_FAIL(-1);
    __besom_write(to, size);
    WRITE_SIZED(sender, sender_size);
    return __besom_between(0, size);
}

ssize_t sendto(int socket, const void *from, size_t size, int flags, const void *receiver, socklen_t receiver_size)
{
    __besom_read(from, size);
    if (receiver)
        __besom_read(receiver, receiver_size);
    MAY_FAIL(-1);
    return __besom_between(0, size);
}

#define SWAP(name, bits) \
    __UINT##bits##_TYPE__ name(__UINT##bits##_TYPE__ value) { return __builtin_bswap##bits(value); }

SWAP(htons, 16)
SWAP(ntohs, 16)
SWAP(htonl, 32)
SWAP(ntohl, 32)

#define AF_INET 2
#define ADDRESS_SIZE(family) ((family) == AF_INET ? 4 : 16)

int inet_pton(int family, const char *text, void *address)
{
    READ_STRING(text);
    __besom_write(address, ADDRESS_SIZE(family));
    return __besom_estimate(-1, 1);
}

const char *inet_ntop(int family, const void *address, char *to, socklen_t size)
{
    __besom_read(address, ADDRESS_SIZE(family));
    MAY_SET_ERRNO();
    size_t length = __besom_estimate(2, family == AF_INET ? 15 : 45);
    if (length >= size)
        return NULL;
    __besom_write(to, size);
    __besom_write_string(to, length);
    return to;
}

int gethostname(char *to, size_t size)
{
    MAY_FAIL(-1);
    __besom_write(to, size);
    __besom_write_string(to, __besom_estimate(0, size - 1));
    return 0;
}
