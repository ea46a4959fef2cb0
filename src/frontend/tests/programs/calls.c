#include <stdarg.h>
#include "show.h"

struct big { int cells[5]; };
typedef union { int *number; char *text; } either __attribute__((transparent_union));

static long long total(const char *kinds, va_list list)
{
    long long sum = 0;
    for (; *kinds; kinds++)
        switch (*kinds) {
        case 'i': sum += va_arg(list, int); break;
        case 'l': sum += va_arg(list, long long); break;
        case 'p': sum += *va_arg(list, int *); break;
        case 'd': va_arg(list, double); break;
        case 'b': sum += va_arg(list, struct big).cells[4]; break;
        }
    return sum;
}

static int next(va_list *list) { return va_arg(*list, int); }

static long long twice(const char *kinds, ...)
{
    va_list list, again;
    va_start(list, kinds);
    seen(next(&list));
    va_copy(again, list);
    long long sum = total(kinds, list) + total(kinds, again);
    va_end(again);
    va_end(list);
    return sum;
}

static int spoil(struct big big) { return big.cells[0]++; }
static int unwrap(either value) { return *value.number; }
static int (*pick(int which))(int) { return which ? seen : abs; }
static int factorial(int n) { return n ? n * factorial(n - 1) : 1; }
static void pass(int value) { return (void)seen(value); }
int original(int value) { return value + 1; }
int alias(int) __attribute__((alias("original")));
extern int renamed(int) __asm__("original");
static _Noreturn void quit(int status) { exit(status); }
__attribute__((constructor)) static void start(void) { seen(0); }
int abs(int value) { return value < 0 ? -value : value; }

int main(void)
{
    int number = 3;
    struct big big = { { 1, 2, 3, 4, 5 } };
    SHOW(twice("ildpbi", 1, (char)-2, 1LL << 40, 1.5f, &number, big, (short)7));
    SHOW(spoil(big) + spoil(big));
    either wrapped = { &number };
    SHOW(unwrap(&number) + unwrap(wrapped));
    SHOW(pick(1)(4) + (**pick(0))(-5) + (&seen == pick(1)) + (*factorial)(5));
    pass(6);
    SHOW(alias(1) + renamed(2));
    quit(4);
}
