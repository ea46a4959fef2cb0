/* `getaddrinfo` gives a list of any length, which only `freeaddrinfo` releases. */
#include <netdb.h>
#include <unistd.h>
#include "../case.h"

int main(void)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *list, *each;
    if (getaddrinfo("localhost", "80", &hints, &list)) // BUG 1: memory-leak
        return 1;
    int peer = -1;
    for (each = list; each; each = each->ai_next) {
        peer = socket(each->ai_family, each->ai_socktype, each->ai_protocol);
        if (peer >= 0 && !connect(peer, each->ai_addr, each->ai_addrlen))
            break;
    }
    if (BUG == 2) {
        struct sockaddr_in copy;
        memcpy(&copy, list->ai_addr, list->ai_addrlen); // BUG 2: out-of-bounds
    }
    struct sockaddr *first = list->ai_addr;
    if (BUG == 3)
        free(list); // BUG 3: invalid-free
    freeaddrinfo(BUG == 1 ? each : list);
    if (BUG == 4)
        return first->sa_family; // BUG 4: use-after-free
    return peer;
}
