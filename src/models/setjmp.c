/* <setjmp.h>. A jump ends its path, and the place where it would land is given up. */
#include "prelude.h"

#define SET_JUMP(name, ...) \
    int name(__VA_ARGS__) \
    { \
        WRITE_OPAQUE(target, 64); \
        if (EITHER()) \
            __besom_unsupported("the second return of `setjmp`"); \
        return 0; \
    }

SET_JUMP(setjmp, void *target)
SET_JUMP(_setjmp, void *target)
SET_JUMP(sigsetjmp, void *target, int saves_mask)
SET_JUMP(__sigsetjmp, void *target, int saves_mask)

#define JUMP(name) \
    void name(void *target, int value) { __besom_use(target); __builtin_unreachable(); }

JUMP(longjmp)
JUMP(_longjmp)
JUMP(siglongjmp)
JUMP(__longjmp_chk)
