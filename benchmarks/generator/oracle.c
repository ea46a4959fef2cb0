/* Runs each linked program, in a process of its own, over many sequences of choices.
 * Prints one line for each: `exhausted`, `bounded`, or the name of the first fault. */
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "oracle.h"

enum {
    SYSTEMATIC_RUNS = 1500,
    RANDOM_RUNS = 200,
    MOST_CHOICES = 64,
    MOST_BLOCKS = 4096,
    EDGES_PER_RUN = 20000,
    ENDLESS_RUNS = 5,
};

/* Choices past `limit` are 0, which ends loops and lets allocations succeed. */
static struct {
    int taken[MOST_CHOICES], count[MOST_CHOICES];
    int fixed, made, limit;
    int is_random, was_cut;
} choices;

static struct block {
    char *start;
    size_t size;
    int is_reached;
} blocks[MOST_BLOCKS];
static int block_count;

static jmp_buf run_end;
static int edges_left, endless_runs;

static _Noreturn void answer(const char *word)
{
    dprintf(STDOUT_FILENO, "%s\n", word);
    _exit(0);
}

const char *__asan_default_options(void)
{
    return "detect_leaks=0:symbolize=0:malloc_context_size=0:quarantine_size_mb=4:allocator_may_return_null=1:"
           "detect_stack_use_after_return=1:max_uar_stack_size_log=16:max_allocation_size_mb=16";
}

/* Called before the report is printed, which would take longer than all the runs. */
void __asan_on_error(void)
{
    answer(__asan_get_report_description());
}

static _Noreturn void cut_run(void)
{
    endless_runs++;
    _longjmp(run_end, 1);
}

void __sanitizer_cov_trace_pc(void)
{
    if (--edges_left < 0)
        cut_run();
}

void oracle_abort(void)
{
    _longjmp(run_end, 1);
}

static int choose(int count, int random_choice)
{
    if (choices.made == choices.limit) {
        choices.was_cut = 1;
        return 0;
    }
    int index = choices.made++;
    if (choices.is_random)
        return random_choice;
    if (index >= choices.fixed)
        choices.taken[index] = 0;
    choices.count[index] = count;
    return choices.taken[index];
}

int oracle_choose(int count)
{
    return choose(count, count == 2 ? rand() % 3 != 0 : rand() % count);
}

static int allocation_fails(void)
{
    return choose(2, rand() % 16 == 0);
}

static void *track(char *start, size_t size)
{
    /* AddressSanitizer gives malloc(0) one byte. */
    if (start && !size)
        __asan_poison_memory_region(start, 1);
    if (block_count == MOST_BLOCKS)
        cut_run();
    if (start)
        blocks[block_count++] = (struct block){start, size, 0};
    return start;
}

static void forget(void *start)
{
    for (int index = 0; index < block_count; index++)
        if (blocks[index].start == start)
            blocks[index] = blocks[--block_count];
}

void *oracle_malloc(size_t size)
{
    return allocation_fails() ? NULL : track(malloc(size), size);
}

void *oracle_calloc(size_t count, size_t size)
{
    return allocation_fails() ? NULL : track(calloc(count, size), count * size);
}

void *oracle_realloc(void *old, size_t size)
{
    void *moved = allocation_fails() ? NULL : realloc(old, size);
    if (moved)
        forget(old);
    return track(moved, size);
}

void oracle_free(void *start)
{
    forget(start);
    free(start);
}

static void reach(const char *start, size_t size)
{
    for (size_t offset = 0; offset + sizeof(uintptr_t) <= size; offset += sizeof(uintptr_t))
        for (struct block *block = blocks; block < blocks + block_count; block++)
            if (!block->is_reached && *(uintptr_t *)(start + offset) - (uintptr_t)block->start <= block->size) {
                block->is_reached = 1;
                reach(block->start, block->size);
            }
}

static void run(const struct oracle_program *program)
{
    choices.made = 0;
    edges_left = EDGES_PER_RUN;
    if (!_setjmp(run_end)) {
        program->main();
        for (const struct oracle_global *global = program->globals; global->start; global++)
            reach(global->start, global->size);
        for (int index = 0; index < block_count; index++)
            if (!blocks[index].is_reached)
                answer("memory-leak");
    }
    while (block_count)
        free(blocks[--block_count].start);
    for (const struct oracle_global *global = program->globals; global->start; global++)
        memset(global->start, 0, global->size);
    if (endless_runs >= ENDLESS_RUNS)
        answer("bounded");
}

/* Moves to the next sequence in depth-first order, if there is one. */
static int advance(void)
{
    for (choices.fixed = choices.made; choices.fixed > 0; choices.fixed--)
        if (++choices.taken[choices.fixed - 1] < choices.count[choices.fixed - 1])
            return 1;
    return 0;
}

static _Noreturn void explore(const struct oracle_program *program)
{
    int runs = 0;
    for (choices.limit = 4; choices.limit <= MOST_CHOICES && runs < SYSTEMATIC_RUNS; choices.limit += choices.limit / 2) {
        choices.was_cut = 0;
        do
            run(program);
        while (++runs < SYSTEMATIC_RUNS && advance());
        if (runs < SYSTEMATIC_RUNS && !choices.was_cut && !endless_runs)
            answer("exhausted");
    }
    choices.is_random = 1;
    choices.limit = MOST_CHOICES;
    for (runs = 0; runs < RANDOM_RUNS; runs++)
        run(program);
    answer("bounded");
}

int main(void)
{
    for (const struct oracle_program *program = oracle_programs; program->main; program++) {
        int status;
        pid_t child = fork();
        if (child == 0)
            explore(program);
        if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
            return 1;
    }
    return 0;
}
