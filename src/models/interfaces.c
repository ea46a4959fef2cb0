/* <ifaddrs.h> and <net/if.h>: the machine's network interfaces. */
#include "posix.h"

#ifdef __linux__
#define IF_NAMESIZE 16

/* Room for an address of any family. */
typedef struct { unsigned short family, rest[17]; } address;

struct ifaddrs {
    struct ifaddrs *next;
    char *name;
    unsigned flags;
    address *address, *mask, *peer;
    void *statistics;
};

struct interface {
    struct ifaddrs fields;
    address addresses[3];
    char statistics[96];
    char name[IF_NAMESIZE];
};

enum { AF_INET = 2, AF_INET6 = 10, AF_PACKET = 17, LAST_FAMILY = 45 };

static struct ifaddrs *some_interface(struct ifaddrs *next)
{
    struct interface *node = OWNED_BLOCK(sizeof *node, FAMILY_PART);
    __besom_write(node, sizeof *node);
    __besom_deliver_string(node->name, __besom_input(1, IF_NAMESIZE - 1));
    node->fields.next = next;
    node->fields.name = node->name;
    /* A link has statistics, and an address on it has a mask. */
    int is_link = __besom_each(EITHER());
    node->addresses[0].family = is_link ? __besom_between(AF_PACKET, LAST_FAMILY) : __besom_between(AF_INET, AF_INET6);
    node->fields.address = is_link && EITHER() ? NULL : &node->addresses[0];
    node->fields.mask = is_link ? NULL : &node->addresses[1];
    node->fields.peer = EITHER() ? &node->addresses[2] : NULL;
    node->fields.statistics = is_link ? node->statistics : NULL;
    return &node->fields;
}

/* Only the head of the list can be released. */
int getifaddrs(struct ifaddrs **result)
{
    *result = NULL;
    MAY_FAIL(-1);
    if (RARELY())
        return 0;
    struct ifaddrs *list = NULL;
    do
        list = some_interface(list);
    while (EITHER());
    __besom_set_family(list, FAMILY_INTERFACES);
    *result = list;
    return 0;
}

void freeifaddrs(struct ifaddrs *list)
{
    if (!list)
        return;
    struct ifaddrs *next = list->next;
    __besom_release(list, FAMILY_INTERFACES);
    while ((list = next)) {
        next = list->next;
        __besom_release(list, FAMILY_PART);
    }
}

struct if_nameindex {
    unsigned index;
    char *name;
};

struct if_nameindex *if_nameindex(void)
{
    MAY_FAIL(NULL);
    int count = RESULT_COUNT("interfaces from `if_nameindex`");
    if (!count)
        __besom_unlikely();
    struct if_nameindex *table = OWNED_BLOCK((count + 1) * sizeof *table, FAMILY_NAME_INDEX);
    for (int index = 0; index < count; index++) {
        table[index].index = __besom_input(1, INT_MAX);
        table[index].name = OWNED_STRING(__besom_input(1, IF_NAMESIZE - 1), FAMILY_PART);
    }
    table[count] = (struct if_nameindex){0};
    return table;
}

void if_freenameindex(struct if_nameindex *table)
{
    for (struct if_nameindex *entry = table; entry->index; entry++)
        __besom_release(entry->name, FAMILY_PART);
    __besom_release(table, FAMILY_NAME_INDEX);
}
#endif
