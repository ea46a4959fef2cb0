// The callees know only the link. What else a node has and owns is frame.
#include "../case.h"

struct link { struct link *next; };
struct book { int pages; struct link link; char *title; };

int length(const struct link *at)
{
    int count = 0;
    for (; at; at = at->next)
        count = 1;
    return count;
}

struct link *turn(struct link *rest)
{
    struct link *done = NULL;
    for (struct link *next; rest; done = rest, rest = next) {
        next = rest->next;
        rest->next = done;
    }
    return done;
}

void discard(struct link *at)
{
    for (struct link *next; at; at = next) {
        struct book *book = container_of(at, struct book, link);
        next = at->next;
        if (BUG != 1)
            free(book->title);
        free(book); // BUG 1: memory-leak
    }
}

void turn_and_discard(struct link *shelf)
{
    if (length(shelf))
        discard(turn(shelf));
}

int main(void)
{
    struct link *shelf = NULL;
    while (rand() % 2) {
        struct book *book = xmalloc(sizeof *book);
        book->title = xmalloc(8);
        book->link.next = shelf;
        shelf = &book->link;
    }
    turn_and_discard(shelf);
    return BUG == 2 ? length(shelf) : 0; // BUG 2: use-after-free
}
