/* An interface may have no address. */
#include <ifaddrs.h>
#include <netinet/in.h>
#include <stdio.h>
#include "../case.h"

int main(void)
{
    struct ifaddrs *list;
    if (getifaddrs(&list)) // BUG 1: memory-leak
        return 1;
    for (struct ifaddrs *each = list; each; each = each->ifa_next) {
        if (BUG != 2 && !each->ifa_addr)
            continue;
        if (each->ifa_addr->sa_family == AF_INET && each->ifa_netmask) // BUG 2: null-dereference
            printf("%s %x\n", each->ifa_name, ((struct sockaddr_in *)each->ifa_netmask)->sin_addr.s_addr);
    }
    if (BUG == 3 && list)
        freeifaddrs(list->ifa_next); // BUG 3: invalid-free
    if (BUG != 1)
        freeifaddrs(list);
    return 0;
}
