/* Formatted text. AddressSanitizer overlooks null strings, precisions, overlap and used-up arguments. */
#include "runtime.h"

#include <stdarg.h>

static char output[4096];

struct oracle_arguments *oracle_usable(oracle_va_list arguments)
{
    if (arguments->is_usable != 1)
        answer("used-up-arguments");
    return arguments;
}

static void check_arguments(const char *format, va_list list, const char *to, size_t size)
{
    while ((format = strchr(format, '%'))) {
        size_t precision = SIZE_MAX;
        format += 1 + strspn(format + 1, "-+ #0123456789");
        if (*format == '*')
            format++, va_arg(list, int);
        if (format[0] == '.' && format[1] == '*')
            format += 2, precision = va_arg(list, int);
        else if (*format == '.')
            precision = strtoul(format + 1, (char **)&format, 10);
        int is_long = *format == 'l' || *format == 'z';
        format += strspn(format, "hlz");
        char conversion = *format++;
        if (conversion == 's') {
            const char *text = va_arg(list, const char *);
            size_t length = demand_string(text, precision);
            if (size && text < to + size && to < text + length + (length < precision))
                answer("overlapping-format");
        } else if (conversion == 'f') {
            va_arg(list, double);
        } else if (is_long || conversion == 'p') {
            va_arg(list, long);
        } else if (conversion != '%') {
            va_arg(list, int);
        }
    }
}

/* Leaves the text in `output`, and as much as fits in `to`. */
static int print(char *to, size_t size, const char *format, oracle_va_list arguments)
{
    va_list before, after;
    va_copy(before, oracle_usable(arguments)->list);
    va_copy(after, arguments->list);
    arguments->is_usable = 0;
    demand_string(format, SIZE_MAX);
    check_arguments(format, before, NULL, 0);
    size_t length = vsnprintf(output, sizeof output, format, arguments->list);
    if (length >= sizeof output)
        cut_run();
    size_t written = length < size ? length + 1 : size;
    check_arguments(format, after, to, written);
    va_end(before);
    va_end(after);
    if (written) {
        demand(to, written);
        memcpy(to, output, written - 1);
        to[written - 1] = 0;
    }
    return length;
}

int oracle_vsnprintf(char *to, size_t size, const char *format, oracle_va_list arguments)
{
    expect_room(to, size);
    return print(to, size, format, arguments);
}

int oracle_vsprintf(char *to, const char *format, oracle_va_list arguments)
{
    return print(to, SIZE_MAX, format, arguments);
}

int oracle_vprintf(const char *format, oracle_va_list arguments)
{
    return print(NULL, 0, format, arguments);
}

int oracle_vasprintf(char **result, const char *format, oracle_va_list arguments)
{
    int length = print(NULL, 0, format, arguments);
    demand(result, sizeof *result);
    char *text = oracle_malloc(length + 1);
    if (!text)
        return -1;
    *result = memcpy(text, output, length + 1);
    return length;
}

#define VARIADIC(name, call, ...) \
    int name(__VA_ARGS__, const char *format, ...) { FORWARD(call); }
#define FORWARD(call) \
    oracle_va_list arguments = {{.is_usable = 1}}; \
    va_start(arguments->list, format); \
    int length = call; \
    va_end(arguments->list); \
    return length

VARIADIC(oracle_snprintf, oracle_vsnprintf(to, size, format, arguments), char *to, size_t size)
VARIADIC(oracle_sprintf, oracle_vsprintf(to, format, arguments), char *to)
VARIADIC(oracle_asprintf, oracle_vasprintf(result, format, arguments), char **result)
/* AddressSanitizer checks what this one stores, but not what it reads. */
VARIADIC(oracle_sscanf, (demand_string(text, SIZE_MAX), vsscanf(text, format, arguments->list)), const char *text)

int oracle_printf(const char *format, ...)
{
    FORWARD(oracle_vprintf(format, arguments));
}

int oracle_puts(const char *text)
{
    return demand_string(text, SIZE_MAX) + 1;
}
