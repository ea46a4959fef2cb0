/* The wording of each kind of finding. */
// snapshot: messages
#include <assert.h>
#include "../case.h"

struct node { struct node *next; int value; };

int null_dereference(struct node *node)
{
    if (node == NULL)
        return node->value; // error: null-dereference
    return 0;
}

void use_after_free(char *buffer)
{
    free(buffer);
    memset(buffer, 0, 4); // error: use-after-free
}

int use_after_scope(void)
{
    int *pointer;
    {
        int inner = 1;
        pointer = &inner;
    }
    return *pointer; // error: use-after-scope
}

void double_free(struct node *node)
{
    free(node);
    free(node); // error: double-free
}

void invalid_free(void)
{
    struct node local;
    struct node *node = &local;
    free(node); // error: invalid-free
}

int out_of_bounds(void)
{
    int table[4] = { 0 };
    int last = 4;
    return table[last]; // error: out-of-bounds
}

void uninitialized_pointer(void)
{
    struct node *node;
    node->value = 0; // error: uninitialized-pointer
}

void memory_leak(struct node *list)
{
    list->next = malloc(sizeof *list);
    list->next = NULL; // error: memory-leak
}

void overlapping_copy(void)
{
    char text[8] = "abcdefg";
    memcpy(text, text + 2, 4); // error: overlapping-copy
}

static void positive(int count) { assert(count > 0); }

void assertion_failure(void)
{
    positive(0); // error: assertion-failure
}

void null_callback(void)
{
    struct { void (*done)(int); } request = { NULL };
    request.done(0); // error: null-dereference
}

int copy_of_freed(struct node *node)
{
    free(node);
    struct node copy = *node; // error: use-after-free
    return copy.value;
}

long invalid_pointer_arithmetic(void)
{
    char one[4], other[4];
    return one - other; // error: invalid-pointer-arithmetic
}
