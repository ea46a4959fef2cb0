/* <pthread.h> for one thread: a lock is free, and what cannot fail in glibc succeeds. */
#include "prelude.h"

#define INITIALIZE(name, size, ...) \
    int name(__VA_ARGS__) { WRITE_OPAQUE(object, size); return 0; }

INITIALIZE(pthread_mutex_init, 40, void *object, const void *attributes)
INITIALIZE(pthread_cond_init, 48, void *object, const void *attributes)
INITIALIZE(pthread_rwlock_init, 56, void *object, const void *attributes)
INITIALIZE(pthread_spin_init, 4, void *object, int is_shared)
INITIALIZE(pthread_mutexattr_init, 4, void *object)
INITIALIZE(pthread_condattr_init, 4, void *object)
INITIALIZE(pthread_attr_init, 56, void *object)

#define SUCCEEDS(name, ...) \
    int name(void *object, ##__VA_ARGS__) { __besom_use(object); return 0; }

SUCCEEDS(pthread_mutex_lock)
SUCCEEDS(pthread_mutex_unlock)
SUCCEEDS(pthread_mutex_destroy)
SUCCEEDS(pthread_rwlock_rdlock)
SUCCEEDS(pthread_rwlock_wrlock)
SUCCEEDS(pthread_rwlock_unlock)
SUCCEEDS(pthread_rwlock_destroy)
SUCCEEDS(pthread_spin_lock)
SUCCEEDS(pthread_spin_unlock)
SUCCEEDS(pthread_spin_destroy)
SUCCEEDS(pthread_cond_signal)
SUCCEEDS(pthread_cond_broadcast)
SUCCEEDS(pthread_cond_destroy)
SUCCEEDS(pthread_mutexattr_settype, int type)
SUCCEEDS(pthread_mutexattr_destroy)
SUCCEEDS(pthread_condattr_setclock, int clock)
SUCCEEDS(pthread_condattr_destroy)
SUCCEEDS(pthread_attr_setdetachstate, int state)
SUCCEEDS(pthread_attr_destroy)

#define EBUSY 16
#define TRY(name) \
    int name(void *lock) { __besom_use(lock); return EITHER() ? EBUSY : 0; }

TRY(pthread_mutex_trylock)
TRY(pthread_rwlock_tryrdlock)
TRY(pthread_rwlock_trywrlock)
TRY(pthread_spin_trylock)

ESTIMATES(pthread_self, uintptr_t, LONG_MIN, LONG_MAX, void)
ESTIMATES(pthread_detach, int, 0, EINVAL, uintptr_t thread)

#define EAGAIN 11

int pthread_key_create(unsigned *key, void (*destroy)(void *))
{
    if (EITHER())
        return EAGAIN;
    WRITE_OPAQUE(key, 4);
    return 0;
}

RETURNS(pthread_key_delete, int, 0, 0, unsigned key)

int pthread_setspecific(unsigned key, const void *value)
{
    __besom_keep(value);
    return EITHER() ? ENOMEM : 0;
}

int pthread_equal(uintptr_t left, uintptr_t right)
{
    return left == right;
}

#ifdef __linux__
int pthread_once(int *is_done, void (*initialize)(void))
{
    if (!*is_done) {
        initialize();
        *is_done = 1;
    }
    return 0;
}
#endif
