/* For callees whose paths are joined, and faults that only a proof meets. */
#include "../case.h"

#define OPTIONAL int *a, int *b, int *c, int *d
#define NONE NULL, NULL, NULL, NULL
#define MANY_PATHS if (a) *a = 0; if (b) *b = 0; if (c) *c = 0; if (d) *d = 0
#define LATE unsigned passes = 0; while (rand() % 100000) passes++; if (passes > 1000)
