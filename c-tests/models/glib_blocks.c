/* GLib's allocators never fail, and give null for no bytes. */
#include "../case.h"

void *g_malloc(size_t size);
void *g_malloc0_n(size_t count, size_t size);
void *g_realloc_n(void *block, size_t count, size_t size);
void *g_try_malloc(size_t size);
void *g_try_realloc(void *block, size_t size);
void *g_memdup2(const void *from, size_t size);
void g_free(void *block);
void *g_slice_alloc0(size_t size);
void g_slice_free1(size_t size, void *block);

struct node {
    struct node *next;
};

int main(void)
{
    int *numbers = g_malloc0_n(4, sizeof *numbers), *before = numbers;
    numbers = g_realloc_n(numbers, 8, sizeof *numbers);
    numbers[7 + (BUG == 1)] = numbers[3]; // BUG 1: out-of-bounds
    if (BUG == 2)
        numbers[0] = before[0]; // BUG 2: use-after-free
    int *copy = g_memdup2(numbers, sizeof *copy); // BUG 3: memory-leak
    free(numbers);
    if (BUG != 3)
        g_try_realloc(copy, 0);

    char *text = g_try_malloc(2);
    if (text || BUG == 4)
        text[1] = 0; // BUG 4: unchecked-allocation
    g_free(text);

    text = g_malloc(0);
    if (BUG == 5)
        text[0] = 0; // BUG 5: null-dereference

    struct node *list = NULL;
    while (rand()) {
        struct node *node = g_slice_alloc0(sizeof *node);
        node->next = list;
        list = node;
    }
    for (struct node *next; list; list = next) {
        next = list->next;
        g_slice_free1(sizeof *list, list);
    }
    return 0;
}
