/* Runs each linked program, in a process of its own, over many sequences of choices. Prints one line for each:
 * `exhausted`, `bounded` or the name of the first fault, then the last run's first choice, then the doubts. */
#include "runtime.h"

#include <setjmp.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SYSTEMATIC_RUNS = 1500,
    RANDOM_RUNS = 200,
    MOST_CHOICES = 64,
    MOST_HANDLERS = 32,
    EDGES_PER_RUN = 30000,
    /* In each of the two phases. */
    ENDLESS_RUNS = 40,
    /* No program comes near this. It turns a hang of the oracle into a failure. */
    CPU_SECONDS = 20,
};

/* Choices past `limit` are 0, which ends loops and lets allocations succeed. */
static struct {
    int taken[MOST_CHOICES], count[MOST_CHOICES];
    int fixed, made, limit;
    int is_random, was_cut;
} choices;

const struct oracle_program *program;
static jmp_buf run_end;
static const void *stack_end;
static int edges_left, endless_runs, doubts;
static void (*handlers[MOST_HANDLERS])(void);
static int handler_count;

void answer(const char *word)
{
    dprintf(STDOUT_FILENO, "%s %d%s%s%s\n", word, choices.taken[0], doubts & LEAKS ? " leaks" : "",
            doubts & WARNINGS ? " warnings" : "", doubts & EVERYTHING ? " everything" : "");
    _exit(0);
}

void doubt(enum doubt findings)
{
    doubts |= findings;
}

enum { SANITIZER_GAVE_UP = 77 };

const char *__asan_default_options(void)
{
    return "detect_leaks=0:symbolize=0:malloc_context_size=0:quarantine_size_mb=4:allocator_may_return_null=1:"
           "detect_stack_use_after_return=1:max_uar_stack_size_log=16:max_allocation_size_mb=16:check_printf=0:"
           "exitcode=77";
}

/* Called before the report is printed, which would take longer than all the runs. */
void __asan_on_error(void)
{
    answer(__asan_get_report_description());
}

void cut_run(void)
{
    endless_runs++;
    check_leaks(stack_end);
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

int oracle_atexit(void (*handler)(void))
{
    if (handler_count == MOST_HANDLERS)
        cut_run();
    handlers[handler_count++] = handler;
    return 0;
}

static void run_handlers(void)
{
    while (handler_count)
        handlers[--handler_count]();
}

void oracle_exit(int status)
{
    run_handlers();
    check_leaks(stack_end);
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
        choices.taken[index] = random_choice;
    else if (index >= choices.fixed)
        choices.taken[index] = 0;
    choices.count[index] = count;
    return choices.taken[index];
}

int oracle_choose(int count)
{
    return choose(count, count == 2 ? rand() % 3 != 0 : rand() % count);
}

int allocation_fails(void)
{
    return choose(2, rand() % 16 == 0);
}

static void run(void)
{
    choices.made = handler_count = 0;
    edges_left = EDGES_PER_RUN;
    stack_end = __builtin_frame_address(0);
    if (!_setjmp(run_end)) {
        program->main();
        run_handlers();
        check_leaks(NULL);
    }
    release_all();
    for (const struct oracle_global *global = program->globals; global->start; global++)
        memset(global->start, 0, global->size);
}

/* Moves to the next sequence in depth-first order, if there is one. */
static int advance(void)
{
    for (choices.fixed = choices.made; choices.fixed > 0; choices.fixed--)
        if (++choices.taken[choices.fixed - 1] < choices.count[choices.fixed - 1])
            return 1;
    return 0;
}

static void explore_systematically(void)
{
    int runs = 0;
    for (choices.limit = 4; choices.limit <= MOST_CHOICES; choices.limit += choices.limit / 2) {
        choices.was_cut = 0;
        do {
            run();
            if (++runs == SYSTEMATIC_RUNS || endless_runs == ENDLESS_RUNS)
                return;
        } while (advance());
        if (!choices.was_cut)
            answer(endless_runs ? "bounded" : "exhausted");
    }
}

static _Noreturn void explore(void)
{
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
    explore_systematically();
    choices.is_random = 1;
    choices.limit = MOST_CHOICES;
    endless_runs = 0;
    for (int runs = 0; runs < RANDOM_RUNS && endless_runs < ENDLESS_RUNS; runs++)
        run();
    answer("bounded");
}

int main(void)
{
    for (program = oracle_programs; program->main; program++) {
        int status;
        pid_t child = fork();
        if (child == 0)
            explore();
        if (child < 0 || waitpid(child, &status, 0) < 0)
            return 1;
        /* An access can be so wild that AddressSanitizer faults as it describes it. */
        if (WIFEXITED(status) && WEXITSTATUS(status) == SANITIZER_GAVE_UP)
            dprintf(STDOUT_FILENO, "wild-access 0\n");
        else if (status != 0)
            return 1;
    }
    return 0;
}
