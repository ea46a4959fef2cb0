#include <stdarg.h>
#include "show.h"

static int (*nothing(void))[3] { return 0; }

static void parameters(int n, int i, char rows[][n], __typeof__(rows[i++]) *row, int (*(*make)(void))[n++])
{
    SHOW(n * 10 + i);
    SHOW(sizeof *row + sizeof *make());
}

static void variadic(int n, ...)
{
    va_list arguments;
    va_start(arguments, n);
    SHOW(va_arg(arguments, char (*)[n++])[1][0]);
    SHOW(n);
    va_end(arguments);
}

int main(void)
{
    int i = 0, n = 2;
    char rows[8][n], (*pointers[8])[n], plain[4][2] = { 1, 2, 3, 4, 5, 6, 7, 8 };
    __typeof__(rows[i++]) row;
    SHOW(i + sizeof row);
    __typeof__(pointers[i++]) pointer;
    SHOW(i + sizeof *pointer);
    const __typeof__(rows[i++]) *grid[n + 1];
    SHOW(i + sizeof grid + sizeof *grid[0]);
    typedef __typeof__(rows[i++]) line;
    line first, second;
    SHOW(i + sizeof first + sizeof second);
    __typeof__(char[3][n++]) one, other;
    SHOW(n + sizeof one + sizeof other);
    __typeof__(__typeof__(rows[i++])[n]) nested;
    SHOW(i + sizeof nested);
    __typeof__(plain[i++]) fixed;
    __typeof__(i++) counts[n];
    SHOW(i + sizeof fixed + sizeof counts);
    static char (*kept)[n++];
    SHOW(n + sizeof *kept);

    i = 0, n = 2;
    SHOW(((__typeof__(rows[i++]) *)plain)[1][0]);
    SHOW(sizeof(__typeof__(rows[i++])));
    SHOW(sizeof rows[i++]);
    SHOW(i);
    SHOW((char (*)[n++]){ plain }[1][0]);
    SHOW(n);
    parameters(2, 0, plain, plain, nothing);
    variadic(2, plain);
}
