/* A long double takes two slots among the variadic arguments. */
// status: complete *
#include <stdarg.h>

static int is_positive(int count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    long double value = va_arg(arguments, long double);
    const char *name = va_arg(arguments, const char *);
    va_end(arguments);
    return value > 0 && *name;
}

int main(void)
{
    return !is_positive(2, 1.0L, "x");
}
