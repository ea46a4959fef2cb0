/* With MSG_TRUNC, the result is the length of the datagram, however little of it fitted. */
#include <sys/socket.h>
#include "../case.h"

int main(void)
{
    char text[16];
    ssize_t size = recv(0, text, sizeof text - 1, BUG == 1 ? MSG_TRUNC : MSG_PEEK);
    if (size < 0)
        return 1;
    text[size] = 0; // BUG 1: out-of-bounds
    return 0;
}
