#include "show.h"

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int number; short halves[2]; }; int last; };
struct flags { unsigned a : 3, : 2, b : 6; int c : 21; };
struct link { struct link *next; const char *name; int *cell; int (*run)(int); };
struct flexible { int count; short items[]; };
#define RANGE(first, last) [first ... last]

#define ALL(storage)                                                                                     \
    storage struct shape elided = { "ab", 1, 2, 3, 4, 5, 6 };                                            \
    storage struct shape mixed = { { 'a' }, { [1].y = 4 }, .halves[1] = 5, 6 };                          \
    storage struct shape resumed = { .corners[0].y = 1, 2, 3, 4, .name = { "abcd" } };                   \
    storage struct shape replaced = { .corners[1].x = 1, .corners[1] = { .y = 2 }, .last = 1, .last = 2 }; \
    storage struct shape switched = { .number = -1, .halves[0] = 1, .name = "xyz", .name[1] = 'q' };     \
    storage int grid[4][4] = { RANGE(1, 2) = { 7 }, [1][2] = 8, 9, 10, [3][1 ... 2] = 11 };              \
    storage int table[] = { RANGE(2, 4) = 1, 2, [0] = { 3 } };                                           \
    storage struct point points[] = { 1, 2, { 3 }, 4, [4 ... 5].y = 6 };                                 \
    storage struct flags flags = { 9, 33, -2 };                                                          \
    storage char words[][3] = { "a", "bcd", { 'e' } }, escapes[] = "\0a\1\n\t\\\"\377?" "7";             \
    storage int large[40] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, [38] = 18 };    \
    storage wchar_t wide[] = L"a\x1234" "b\U0001F600";                                                   \
    storage unsigned short narrow[6] = u"\u20ac\U0001F600";                                              \
    storage int scalar = { 5 };                                                                          \
    BYTES(elided), BYTES(mixed), BYTES(resumed), BYTES(replaced), BYTES(switched), BYTES(grid);          \
    BYTES(table), BYTES(points), BYTES(flags), BYTES(words), BYTES(escapes), BYTES(large), BYTES(wide);  \
    BYTES(narrow), BYTES(scalar)

struct deep { int first; union { struct { int : 1; }; struct { int inner; }; }; struct point point; };
static struct deep deep = { .inner = 3, .point = (struct point){ 4, 5 } };
static int cells[4] = { 1, 2, 3, 4 };
int tentative;
int tentative;
extern int later;
static struct link ring[2] = { { &ring[1], "first" + 1, cells + 2, seen }, { ring, 0, &later, &seen } };
static struct flexible flexible = { 3, { 7, 8, 9 } };
static struct point *unnamed = &(struct point){ 1, 2 };
static int *list = (int[]){ 5, 6 }, *before = &cells[3] - 2;
static const int limit = 4;
static long address = (long)&cells[1], twice = 2 * limit, chosen = sizeof(int) > 2 && 1 ? 5 : 6;
static struct point value = (struct point){ 8, 9 };
int later = 12;

static int count(void) { static int calls = 10; { static int calls; calls += 5; } return calls++; }

int main(void)
{
    { ALL(static); }
    { ALL(auto); }
    puts(ring[0].next->next->name);
    SHOW(*ring[0].cell + *ring[1].cell + ring[1].run(1) + tentative);
    SHOW(flexible.items[2] + unnamed->y + list[1] + *before + *(int *)address + twice + chosen + value.y);
    SHOW(deep.inner + deep.point.y);
    count();
    SHOW(count());

    struct point origin = { seen(2), seen(3) }, copies[3] = { origin, 1, 2, (struct point){ .y = 3 } };
    int once[3] = { [0 ... 2] = seen(4) };
    int mostly[20] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, seen(5), origin.x };
    struct link self = { &self, __func__ };
    BYTES(copies), BYTES(once), BYTES(mostly);
    puts(self.next->name);
    SHOW((int){ 3 } + sizeof "four" + "text"[2]);
}
