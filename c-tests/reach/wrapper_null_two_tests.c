// Unrelated tests on the way do not excuse a failed allocation.
#include <stdlib.h>

struct ticket {
    int seat;
};

static struct ticket *ticket_new(void)
{
    struct ticket *ticket = malloc(sizeof *ticket);
    if (!ticket)
        return NULL;
    ticket->seat = 0;
    return ticket;
}

struct ticket *ticket_book(int is_open, int seat)
{
    if (!is_open)
        return NULL;
    if (seat < 0)
        return NULL;
    struct ticket *ticket = ticket_new();
    ticket->seat = seat; // warning: null-dereference
    return ticket;
}
