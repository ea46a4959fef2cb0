#include <alloca.h>
#include "show.h"

static int corner(int rows, int columns, int grid[rows][columns]) { return grid[rows - 1][columns - 1] + sizeof *grid; }

static int decayed(int cells[4], int grid[][2], int run(int))
{
    __typeof__(cells) same = cells + 1, unset;
    __auto_type other = grid;
    int real[4] = { 1 };
    unset = (cells++, cells);
    return *same + *unset + other[1][1] + run(real[0]) + (*&cells)[1] + (sizeof same == sizeof(int *));
}

int main(void)
{
    for (int n = 1; n < 4; n++) {
        int grid[n][n + 1], (*row)[n + 1] = grid;
        typedef char line[seen(n) * 2];
        line lines[3];
        const short (*constant)[2][n] = alloca(2 * sizeof *constant);
        for (int i = 0; i < n * (n + 1); i++)
            grid[i / (n + 1)][i % (n + 1)] = i;
        SHOW(corner(n, n + 1, grid));
        SHOW(sizeof grid + sizeof grid[0] + sizeof(line) + sizeof lines + sizeof *constant + sizeof (*constant)[0]);
        row += n - 1;
        SHOW((*row)[1] + (row - grid));
        SHOW(((int (*)[n])grid)[1][0]);
        SHOW(sizeof(int[n]) + sizeof(unsigned long[2][n + 1]) + sizeof(line[n]) + sizeof(char *[n][n]));
        __typeof__(grid) twin;
        SHOW(sizeof twin);
    }
    int length = 2;
    char fixed[length];
    length = 9;
    SHOW(sizeof fixed);

    char *kept[2];
    for (int i = 0; i < 2; i++)
        *(kept[i] = alloca(1)) = i;
    SHOW(*kept[0] + *kept[1]);
    int cells[4] = { 1, 2, 3, 4 }, grid[2][2] = { 5, 6, 7, 8 };
    SHOW(decayed(cells, grid, seen));
    _Alignas(64) char aligned[3];
    static char also[3] __attribute__((aligned(1 << 5)));
    SHOW((size_t)aligned % 64 + (size_t)also % 32);
}
