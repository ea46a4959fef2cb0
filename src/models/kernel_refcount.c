/* What Linux's reference counts do out of line, for one thread. */
#include "prelude.h"

/* A count that went wrong stays here, and its object is never released. */
#define SATURATED (INT_MIN / 2)

void refcount_warn_saturate(int *count, int cause)
{
    *count = SATURATED;
}

_Bool refcount_dec_if_one(int *count)
{
    if (*count != 1)
        return 0;
    *count = 0;
    return 1;
}

_Bool refcount_dec_not_one(int *count)
{
    unsigned old = *count;
    if (old == 1)
        return 0;
    /* Written without a branch, which would fork the caller twice more. */
    *count = old - ((old != 0) & (old != (unsigned)SATURATED));
    return 1;
}

#define DROP_AND_LOCK(name, effect, ...) \
    _Bool name(int *count, void *lock, ##__VA_ARGS__) \
    { \
        if (refcount_dec_not_one(count)) \
            return 0; \
        __besom_use(lock); \
        effect; \
        *count = 0; \
        return 1; \
    }

DROP_AND_LOCK(refcount_dec_and_lock, )
DROP_AND_LOCK(refcount_dec_and_mutex_lock, )
DROP_AND_LOCK(refcount_dec_and_lock_irqsave, *flags = __besom_estimate(LONG_MIN, LONG_MAX), unsigned long *flags)
