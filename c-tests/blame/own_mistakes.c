// These look like the faults that are left to callers, and are the function's own.
#include <stdlib.h>
#include <string.h>

void tests_for_negative(int count)
{
    char *block = malloc(9);
    for (int index = 0; index < count; index++)
        rand();
    if (count < 0)
        return; // error: memory-leak
    free(block);
}

int after_any_loop(int count)
{
    int table[4];
    if (count > 100)
        return 0;
    for (int index = 0; index < count; index++)
        rand();
    for (int index = 0; index <= 4; index++)
        table[index] = 0; // error: out-of-bounds
    return table[0];
}

struct named { char name[8]; char *owned; };

void copies_the_name(size_t size)
{
    char name[8];
    struct named own = { "abc", malloc(9) };
    memcpy(name, own.name, size & 7);
} // error: memory-leak

struct node { struct node *next, *before; };

static void link_in(struct node **head, struct node *node)
{
    node->next = *head;
    if (*head)
        (*head)->before = node;
    *head = node;
}

static void add(struct node **head)
{
    struct node *node = malloc(sizeof *node);
    if (node)
        link_in(head, node);
}

void loses_its_list(void)
{
    struct node *head = NULL;
    add(&head);
} // error: memory-leak
