#include <stdlib.h>

struct jar;
#define OPENS(closer) __attribute__((malloc, malloc(closer, 1)))
void jar_close(struct jar *jar);
OPENS(jar_close) struct jar *jar_open(void);
__attribute__((access(write_only, 1, 2))) void fill(int *numbers, size_t count);
__attribute__((malloc, alloc_size(1), returns_nonnull)) void *surely(size_t size);
__attribute__((analyzer_noreturn)) void complain(void);
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);
void greet(const char *_Nonnull name);

void twice(void)
{
    struct jar *jar = jar_open();
    jar_close(jar);
    jar_close(jar); // error: double-free
}

void overfill(void)
{
    int numbers[4];
    fill(numbers, 4);
    fill(numbers, 5); // error: out-of-bounds
}

int *made(void)
{
    int *number = surely(sizeof *number);
    *number = 1;
    return number;
}

int checked(int *number)
{
    if (!number)
        complain();
    return *number;
}

void printed(void)
{
    char *text = calloc(4, 1);
    say("%p", text);
} // error: memory-leak

void nameless(void)
{
    greet(NULL); // error: null-dereference
}

int first(int *_Nullable numbers)
{
    return *numbers; // warning: null-dereference
}
