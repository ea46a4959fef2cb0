/* <netdb.h>: the list of a name's addresses. */
#include "posix.h"

#if KNOWS_LIBRARY
struct addrinfo {
    int flags, family, type, protocol;
    socklen_t size;
    unsigned short *address;
    char *name;
    struct addrinfo *next;
};

#define AF_INET 2
#define AF_INET6 10
#define AI_CANONNAME 0x2
#define AI_IDN_FLAGS 0xc0
#define EAI_NONAME (-2)
#define EAI_OVERFLOW (-12)
#define EAI_IDN_ENCODE (-105)
#define NI_MAXHOST 1025

static struct addrinfo *some_address(const struct addrinfo *wanted, struct addrinfo *next)
{
    int family = wanted->family == AF_INET || (wanted->family != AF_INET6 && EITHER()) ? AF_INET : AF_INET6;
    struct addrinfo *node = OWNED_BLOCK(sizeof *node, FAMILY_ADDRESSES);
    __besom_write(node, __builtin_offsetof(struct addrinfo, address));
    node->family = family;
    node->size = family == AF_INET ? 16 : 28;
    node->address = OWNED_BLOCK(node->size, FAMILY_PART);
    __besom_write(node->address, node->size);
    *node->address = family;
    node->name = NULL;
    node->next = next;
    return node;
}

int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **result)
{
    if (host)
        READ_STRING(host);
    if (service)
        READ_STRING(service);
    struct addrinfo wanted = {0};
    if (hints) {
        __besom_read(hints, sizeof *hints);
        wanted.flags = hints->flags;
        wanted.family = hints->family;
    }
    MAY_SET_ERRNO();
    if (!host && !service)
        return EAI_NONAME;
    if (EITHER())
        return __besom_between(wanted.flags & AI_IDN_FLAGS ? EAI_IDN_ENCODE : EAI_OVERFLOW, -1);
    struct addrinfo *list = NULL;
    do
        list = some_address(&wanted, list);
    while (EITHER());
    if (wanted.flags & AI_CANONNAME)
        list->name = OWNED_STRING(__besom_input(0, NI_MAXHOST - 1), FAMILY_PART);
    *result = list;
    return 0;
}

void freeaddrinfo(struct addrinfo *list)
{
    while (list) {
        struct addrinfo node = {.address = list->address, .name = list->name, .next = list->next};
        __besom_release(list, FAMILY_ADDRESSES);
        __besom_release(node.address, FAMILY_PART);
        __besom_release(node.name, FAMILY_PART);
        list = node.next;
    }
}

static void some_name(char *to, size_t size)
{
    if (to && size)
        __besom_write_string(to, __besom_estimate_count(size - 1));
}

int getnameinfo(const void *address, socklen_t size, char *host, socklen_t host_size, char *service,
                socklen_t service_size, int flags)
{
    if (address)
        __besom_read(address, size);
    if (host)
        __besom_forget(host, host_size);
    if (service)
        __besom_forget(service, service_size);
    MAY_SET_ERRNO();
    if (!address || EITHER())
        return __besom_between(EAI_OVERFLOW, -1);
    some_name(host, host_size);
    some_name(service, service_size);
    return 0;
}
#endif
