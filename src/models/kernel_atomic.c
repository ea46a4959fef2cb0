/* The atomic counters of Linux's headers, for one thread. Reference counts are built on them. */
#include "prelude.h"

#define CHANGE(name, type, result) \
    type name(int amount, int *counter) { unsigned old = *counter; return result; }

CHANGE(arch_atomic_fetch_add, int, (*counter = old + amount, old))
CHANGE(arch_atomic_fetch_sub, int, (*counter = old - amount, old))
CHANGE(arch_atomic_add_return, int, *counter = old + amount)
CHANGE(arch_atomic_sub_return, int, *counter = old - amount)
CHANGE(arch_atomic_sub_and_test, _Bool, (*counter = old - amount) == 0)

void arch_atomic_add(int amount, int *counter)
{
    arch_atomic_add_return(amount, counter);
}

void arch_atomic_sub(int amount, int *counter)
{
    arch_atomic_sub_return(amount, counter);
}

void arch_atomic_inc(int *counter)
{
    arch_atomic_add_return(1, counter);
}

void arch_atomic_dec(int *counter)
{
    arch_atomic_sub_return(1, counter);
}

_Bool arch_atomic_dec_and_test(int *counter)
{
    return arch_atomic_sub_and_test(1, counter);
}
