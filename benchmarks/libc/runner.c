/* Runs each case in a process of its own, and reports what happened on standard output.
 *
 * It is built twice. AddressSanitizer sees the program's accesses and those of the functions that it intercepts, and
 * canaries show what else was written. Without it, each block ends at a page that cannot be touched. */
#include "native.h"

#include <sanitizer/allocator_interface.h>
#include <sanitizer/asan_interface.h>

#define IS_SANITIZED __has_feature(address_sanitizer)

enum { REPORT = 200, PAGE = 4096, CANARY = 0xa5, CANARIES = 256, SECONDS = 30, FAULT_STATUS = 99, LONGEST_SEEN = 160 };

static struct block {
    const char *name;
    unsigned char *start;
    size_t size;
    int has_canaries;
} blocks[32];
static int block_count;
static pid_t case_process;

void report(const char *format, ...)
{
    char line[400];
    va_list list;
    va_start(list, format);
    int length = vsnprintf(line, sizeof line - 1, format, list);
    va_end(list);
    line[length] = '\n';
    write(REPORT, line, length + 1);
}

void name_block(const char *name, const void *start, size_t size)
{
    blocks[block_count++] = (struct block){name, (unsigned char *)start, size};
}

void *make_block(const char *name, const void *source, size_t size)
{
    size_t room = (size + CANARIES + 2 * PAGE) & -PAGE;
    unsigned char *area = mmap(NULL, room + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(area + room, PAGE, PROT_NONE);
    unsigned char *start = IS_SANITIZED ? area + PAGE : area + room - size;
    name_block(name, memcpy(start, source, size), size);
    if (IS_SANITIZED) {
        blocks[block_count - 1].has_canaries = 1;
        memset(start + size, CANARY, CANARIES);
        ASAN_POISON_MEMORY_REGION(area, PAGE);
        ASAN_POISON_MEMORY_REGION(start + size, room - PAGE - size);
    }
    return start;
}

void *free_block(void *block, size_t size)
{
    blocks[block_count - 1].has_canaries = 0;
    mprotect((void *)((uintptr_t)block & -PAGE), (uintptr_t)block % PAGE + size, PROT_NONE);
    return block;
}

__attribute__((no_sanitize("address"))) void check_blocks(void)
{
    for (struct block *block = blocks; block < blocks + block_count; block++)
        for (int index = 0; block->has_canaries && index < CANARIES; index++)
            if (block->start[block->size + index] != CANARY)
                _exit(FAULT_STATUS);
}

size_t heap_size(void)
{
#if IS_SANITIZED
    return __sanitizer_get_current_allocated_bytes();
#else
    return 0;
#endif
}

void after_call(int error_number)
{
    if (getpid() != case_process)
        _exit(0);
    /* This is how the kernel reports the access that would be a fault in the process. */
    if (error_number == EFAULT)
        _exit(FAULT_STATUS);
    check_blocks();
    errno = error_number;
}

/* Addresses differ between the run and the analysis, so one is told by its block, or else only from null. */
static int see_address(const char *expression, long value)
{
    for (struct block *block = blocks; block < blocks + block_count; block++)
        if ((uintptr_t)value - (uintptr_t)block->start <= block->size) {
            report("holds (char *)(%s) == (char *)%s + %ld", expression, block->name, value - (long)block->start);
            return 1;
        }
    unsigned char is_resident;
    if (value < PAGE || mincore((void *)(value & -PAGE), 1, &is_resident))
        return 0;
    report("holds (%s) != 0", expression);
    report("holds (long)(%s) != -1", expression);
    return 1;
}

void see_value(const char *expression, int is_pointer, long value)
{
    if (!is_pointer || !see_address(expression, value))
        report("holds (long)(%s) == (long)%#lxUL", expression, value);
}

void see_block(const char *expression, const void *start, size_t size, size_t unit)
{
    unit = unit > 8 ? 8 : unit;
    const char *type = unit == 1 ? "char" : unit == 2 ? "short" : unit == 4 ? "int" : "long";
    for (size_t index = 0; index < size / unit && index < LONGEST_SEEN; index++) {
        char element[200];
        unsigned long value = 0;
        memcpy(&value, (const char *)start + index * unit, unit);
        snprintf(element, sizeof element, "((unsigned %s *)(%s))[%zu]", type, expression, index);
        if (unit < 8 || !see_address(element, value))
            report("holds %s == %#lx", element, value);
    }
}

static void run_case(int index)
{
    char folder[16];
    snprintf(folder, sizeof folder, "%d", index);
    GIVEN(!mkdir(folder, 0700) && !chdir(folder));
    dup2(open("output", O_RDWR | O_CREAT | O_APPEND, 0600), 0);
    dup2(0, 1);
    dup2(0, 2);
    case_process = getpid();
    alarm(SECONDS);
    cases[index]();
    check_blocks();
    report("returned");
    /* Handlers that the case registered are part of it. */
    exit(0);
}

int main(void)
{
    dup2(1, REPORT);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    for (int index = 0; cases[index]; index++) {
        int status;
        pid_t child = fork();
        GIVEN(child >= 0);
        if (!child)
            run_case(index);
        waitpid(child, &status, 0);
        if (WIFSIGNALED(status))
            report("end %s", WTERMSIG(status) == SIGALRM ? "hung" : "faulted");
        else
            report("end %s", WEXITSTATUS(status) == FAULT_STATUS ? "faulted" : "exited");
    }
    return 0;
}

/* Freed memory is overwritten, so that glibc's own use of a closed stream goes wrong. */
const char *__asan_default_options(void)
{
    return "exitcode=99:detect_leaks=0:symbolize=0:allocator_may_return_null=1:max_free_fill_size=4096:"
           "print_legend=0:malloc_context_size=0";
}
