/* Linux's locks, for one thread. */
#include "prelude.h"

#define ON_LOCK(name, ...) \
    void name(void *lock, ##__VA_ARGS__) { __besom_use(lock); }

ON_LOCK(_raw_spin_lock)
ON_LOCK(_raw_spin_lock_bh)
ON_LOCK(_raw_spin_lock_irq)
ON_LOCK(_raw_spin_unlock)
ON_LOCK(_raw_spin_unlock_bh)
ON_LOCK(_raw_spin_unlock_irq)
ON_LOCK(_raw_spin_unlock_irqrestore, unsigned long flags)
ON_LOCK(_raw_read_lock)
ON_LOCK(_raw_read_unlock)
ON_LOCK(_raw_write_lock)
ON_LOCK(_raw_write_unlock)
ON_LOCK(__mutex_init, const char *name, void *key)
ON_LOCK(mutex_lock)
ON_LOCK(mutex_lock_nested, unsigned subclass)
ON_LOCK(mutex_unlock)
ON_LOCK(down_read)
ON_LOCK(down_write)
ON_LOCK(up_read)
ON_LOCK(up_write)

#define EINTR 4
#define TAKE(name, type, result) \
    type name(void *lock) { __besom_use(lock); return result; }

TAKE(_raw_spin_lock_irqsave, unsigned long, __besom_estimate(LONG_MIN, LONG_MAX))
TAKE(_raw_spin_trylock, int, EITHER())
TAKE(mutex_trylock, int, EITHER())
TAKE(mutex_lock_interruptible, int, EITHER() ? -EINTR : 0)
TAKE(mutex_lock_killable, int, EITHER() ? -EINTR : 0)

DOES_NOTHING(__rcu_read_lock, void)
DOES_NOTHING(__rcu_read_unlock, void)
DOES_NOTHING(synchronize_rcu, void)
RETURNS(__cond_resched, int, 0, 1, void)
RETURNS(__SCT__cond_resched, int, 0, 1, void)
RETURNS(__SCT__might_resched, int, 0, 1, void)
DOES_NOTHING(dump_stack, void)
