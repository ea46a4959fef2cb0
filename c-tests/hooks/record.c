// Hooks in a record, one behind a wrapper with a header, and one that is null with a fallback.
#include <stdlib.h>

struct methods {
    void *(*take)(size_t);
    void (*give)(void *);
    size_t (*measure)(void *);
};

static void *sized_take(size_t size)
{
    size_t *header = malloc(size + sizeof *header);
    if (!header)
        return NULL;
    *header = size;
    return header + 1;
}

static void sized_give(void *block) { free((size_t *)block - 1); }
static size_t sized_measure(void *block) { return ((size_t *)block)[-1]; }

struct methods methods = {sized_take, sized_give, sized_measure};

size_t lose(void)
{
    void *block = methods.take(16);
    return block ? methods.measure(block) : 0; // error: memory-leak
}

struct context {
    void *(*allocate)(void *owner, size_t size);
    void (*release)(void *owner, void *block);
    void *owner;
};

void *allocate(struct context *context, size_t size)
{
    return context->allocate ? context->allocate(context->owner, size) : malloc(size);
}

static void release(struct context *context, void *block)
{
    if (context->release)
        context->release(context->owner, block);
    else
        free(block);
}

void twice(struct context *context, void *block)
{
    release(context, block);
    release(context, block); // error: double-free
}
