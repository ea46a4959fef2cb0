/* The program's blocks: who allocated them, and which are lost. */
#include "runtime.h"

#include <sys/mman.h>

enum { MOST_BLOCKS = 256, PAGE = 4096 };

static struct block {
    char *start;
    size_t size;
    enum family family;
    int is_reached, is_kept;
} blocks[MOST_BLOCKS];
static int block_count;

#define FOR_EACH(block) for (struct block *block = blocks; block < blocks + block_count; block++)

static void *track(char *start, size_t size, enum family family)
{
    /* AddressSanitizer gives malloc(0) one byte. */
    if (start && !size)
        __asan_poison_memory_region(start, 1);
    if (start)
        blocks[block_count++] = (struct block){start, size, family};
    return start;
}

static void forget(void *start, enum family family)
{
    FOR_EACH(block)
        if (block->start == start) {
            if (block->family != family)
                answer("invalid-free");
            *block = blocks[--block_count];
            return;
        }
}

void *allocate(size_t size, enum family family)
{
    if (block_count == MOST_BLOCKS)
        cut_run();
    return track(family == MAPPING ? aligned_alloc(PAGE, size) : malloc(size), size, family);
}

void release(void *start, enum family family)
{
    forget(start, family);
    free(start);
}

void release_all(void)
{
    while (block_count)
        free(blocks[--block_count].start);
}

void *oracle_malloc(size_t size)
{
    return allocation_fails() ? NULL : allocate(size, HEAP);
}

void *oracle_calloc(size_t count, size_t size)
{
    void *start = __builtin_mul_overflow(count, size, &size) ? NULL : oracle_malloc(size);
    return start ? memset(start, 0, size) : NULL;
}

void *oracle_realloc(void *old, size_t size)
{
    if (!old)
        return oracle_malloc(size);
    if (!size) {
        oracle_free(old);
        return NULL;
    }
    void *moved = allocation_fails() ? NULL : realloc(old, size);
    if (moved)
        forget(old, HEAP);
    return track(moved, size, HEAP);
}

void oracle_free(void *start)
{
    release(start, HEAP);
}

char *oracle_strndup(const char *text, size_t limit)
{
    size_t length = demand_string(text, limit);
    char *copy = oracle_calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *oracle_strdup(const char *text)
{
    return oracle_strndup(text, SIZE_MAX);
}

static size_t whole_pages(size_t size)
{
    return (size + PAGE - 1) / PAGE * PAGE;
}

/* A block of the heap stands for the mapping, since AddressSanitizer does not guard real ones. */
void *oracle_mmap(void *address, size_t size, int protection, int flags, int descriptor, off_t offset)
{
    size = whole_pages(size);
    return !size || allocation_fails() ? MAP_FAILED : memset(allocate(size, MAPPING), 0, size);
}

int oracle_munmap(void *start, size_t size)
{
    size = whole_pages(size);
    FOR_EACH(block) {
        size_t offset = (uintptr_t)start - (uintptr_t)block->start;
        if (block->family != MAPPING || offset >= block->size || size > block->size - offset)
            continue;
        expect_room(start, size);
        __asan_poison_memory_region(start, size);
        for (offset = 0; offset < block->size; offset += PAGE)
            if (oracle_is_alive(block->start + offset, 1))
                return 0;
        release(block->start, MAPPING);
        return 0;
    }
    /* The system lets this pass, though it is a mistake. */
    doubt(EVERYTHING);
    return 0;
}

static void reach(const void *start, size_t size)
{
    for (const uintptr_t *word = start; size >= sizeof *word; word++, size -= sizeof *word)
        FOR_EACH(block)
            if (!block->is_reached && *word - (uintptr_t)block->start <= block->size) {
                block->is_reached = 1;
                reach(block->start, block->size);
            }
}

static void reach_from_globals(void)
{
    FOR_EACH(block)
        block->is_reached = block->is_kept;
    FOR_EACH(block)
        if (block->is_kept)
            reach(block->start, block->size);
    for (const struct oracle_global *global = program->globals; global->start; global++)
        reach(global->start, global->size);
}

/* AddressSanitizer moves variables whose address is taken to frames of its own, which the real stack points to. */
static __attribute__((noinline)) void reach_from_stack(const void *stack_end)
{
    for (void **word = __builtin_frame_address(0); (const void *)word < stack_end; word++) {
        void *start, *end;
        reach(word, sizeof *word);
        if (__asan_addr_is_in_fake_stack(__asan_get_current_fake_stack(), *word, &start, &end))
            reach(start, (char *)end - (char *)start);
    }
}

static int all_are_reached(void)
{
    FOR_EACH(block)
        if (!block->is_reached)
            return 0;
    return 1;
}

void check_leaks(const void *stack_end)
{
    /* Puts the callers' registers on the stack. */
    __builtin_unwind_init();
    reach_from_globals();
    if (all_are_reached())
        return;
    if (stack_end) {
        /* A word on the stack may be a stale copy. */
        doubt(LEAKS);
        if (program->disguises_pointers)
            return;
        reach_from_stack(stack_end);
    }
    if (!all_are_reached())
        answer("memory-leak");
}

/* Besom assumes that unseen code may keep all it reaches, so losing such a block neither breaks a proof nor is safe. */
void oracle_keep(const void *object, size_t size)
{
    demand(object, size);
    reach_from_globals();
    reach(&object, sizeof object);
    reach(object, size);
    FOR_EACH(block)
        if ((block->is_kept = block->is_reached))
            doubt(LEAKS);
}

void oracle_enter_unseen(void)
{
    doubt(WARNINGS);
    oracle_keep(NULL, 0);
}
