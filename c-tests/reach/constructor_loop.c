// Only failing allocations leave the constructor's loop before its ninth pass.
#include <stdlib.h>

struct grid { int rows; char **row; };

static void grid_free(struct grid *grid)
{
    for (int i = 0; i < grid->rows; i++)
        free(grid->row[i]);
    free(grid->row);
    free(grid);
}

static struct grid *grid_new(void)
{
    struct grid *grid = calloc(1, sizeof *grid);
    if (!grid)
        return NULL;
    if (!(grid->row = calloc(9, sizeof *grid->row)))
        goto undo;
    for (; grid->rows < 9; grid->rows++)
        if (!(grid->row[grid->rows] = malloc(9)))
            goto undo;
    return grid;
undo:
    grid_free(grid);
    return NULL;
}

struct grid *puzzle_start(int difficulty)
{
    struct grid *grid = grid_new();
    if (grid && difficulty > 5)
        return NULL; // error: memory-leak
    return grid;
}
