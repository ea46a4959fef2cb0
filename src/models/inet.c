/* <arpa/inet.h>: byte orders, and addresses as text. */
#include "posix.h"

#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define SWAPPED(value, bits) (value)
#else
#define SWAPPED(value, bits) __builtin_bswap##bits(value)
#endif

#define SWAP(name, bits) \
    __UINT##bits##_TYPE__ name(__UINT##bits##_TYPE__ value) { return SWAPPED(value, bits); }

SWAP(htons, 16)
SWAP(ntohs, 16)
SWAP(htonl, 32)
SWAP(ntohl, 32)

#define AF_INET 2
#define ADDRESS_SIZE(family) ((family) == AF_INET ? 4 : 16)

/* The other family has a number of its own on each system. Programs pass one that a socket has given them. */
#ifdef __linux__
#define IS_UNKNOWN(family) ((family) != AF_INET && (family) != 10 && (__besom_unlikely(), 1))
#else
#define IS_UNKNOWN(family) ((family) != AF_INET && RARELY())
#endif

int inet_pton(int family, const char *text, void *address)
{
    READ_STRING(text);
    if (IS_UNKNOWN(family))
        return errno = __besom_estimate(1, LAST_ERROR), -1;
    __besom_write(address, ADDRESS_SIZE(family));
    return __besom_estimate(0, 1);
}

int inet_aton(const char *text, void *address)
{
    READ_STRING(text);
    if (address)
        __besom_write(address, 4);
    return __besom_estimate(0, 1);
}

__UINT32_TYPE__ inet_addr(const char *text)
{
    READ_STRING(text);
    return __besom_estimate(INT_MIN, INT_MAX);
}

const char *inet_ntop(int family, const void *address, char *to, socklen_t size)
{
    if (IS_UNKNOWN(family))
        return errno = __besom_estimate(1, LAST_ERROR), NULL;
    __besom_read(address, ADDRESS_SIZE(family));
    size_t length = family == AF_INET ? __besom_estimate(7, 15) : __besom_estimate(2, 45);
    if (length >= size)
        return errno = __besom_estimate(1, LAST_ERROR), NULL;
    __besom_writable(to, size);
    __besom_write_string(to, length);
    return to;
}
