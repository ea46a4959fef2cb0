/* <pthread.h> for one thread. A lock does not remember whether it is held. */
#include "posix.h"

#define EBUSY 16
#define MUTEX 40
#define CONDITION 48
#define SHARED_LOCK 56
#define SPIN_LOCK 4
#define LOCK_ATTRIBUTES 4
#define THREAD_ATTRIBUTES 56

#if KNOWS_SYSTEM
#define CHANGE(object, size) __besom_writable(object, size)
#define KIND(mutex) ((int *)(mutex))[4]
#else
#define CHANGE(object, size) __besom_use(object)
#endif

#define INITIALIZE(name, size, effect, ...) \
    int name(__VA_ARGS__) { effect; WRITE_OPAQUE(object, size); return 0; }
#define READ_ATTRIBUTES(size) if (attributes) READ_RECORD(attributes, size)

INITIALIZE(pthread_cond_init, CONDITION, READ_ATTRIBUTES(4), void *object, const void *attributes)
INITIALIZE(pthread_rwlock_init, SHARED_LOCK, READ_ATTRIBUTES(8), void *object, const void *attributes)
INITIALIZE(pthread_spin_init, SPIN_LOCK, , void *object, int is_shared)
INITIALIZE(pthread_condattr_init, LOCK_ATTRIBUTES, , void *object)
INITIALIZE(pthread_attr_init, THREAD_ATTRIBUTES, , void *object)

#define SUCCEEDS(name, size) \
    int name(void *object) { CHANGE(object, size); return 0; }

SUCCEEDS(pthread_rwlock_unlock, SHARED_LOCK)
SUCCEEDS(pthread_rwlock_destroy, SHARED_LOCK)
SUCCEEDS(pthread_spin_lock, SPIN_LOCK)
SUCCEEDS(pthread_spin_unlock, SPIN_LOCK)
SUCCEEDS(pthread_spin_destroy, SPIN_LOCK)
SUCCEEDS(pthread_cond_signal, CONDITION)
SUCCEEDS(pthread_cond_broadcast, CONDITION)
SUCCEEDS(pthread_cond_destroy, CONDITION)
SUCCEEDS(pthread_mutexattr_destroy, LOCK_ATTRIBUTES)
SUCCEEDS(pthread_condattr_destroy, LOCK_ATTRIBUTES)
SUCCEEDS(pthread_attr_destroy, THREAD_ATTRIBUTES)

/* These fail if the thread already holds the lock, or does not. */
#define CHECKS(name, size, is_checked) \
    int name(void *object) \
    { \
        CHANGE(object, size); \
        return __besom_is_result_used() && (is_checked) && RARELY() ? __besom_estimate(1, LAST_ERROR) : 0; \
    }

#if KNOWS_SYSTEM
#define IS_SPECIAL(mutex) KIND(mutex)
#else
#define IS_SPECIAL(mutex) 1
#endif

CHECKS(pthread_mutex_lock, MUTEX, IS_SPECIAL(object))
CHECKS(pthread_mutex_unlock, MUTEX, IS_SPECIAL(object))
CHECKS(pthread_mutex_destroy, MUTEX, 1)
CHECKS(pthread_rwlock_rdlock, SHARED_LOCK, 1)
CHECKS(pthread_rwlock_wrlock, SHARED_LOCK, 1)

int pthread_mutex_init(void *mutex, const int *attributes)
{
    WRITE_OPAQUE(mutex, MUTEX);
#if KNOWS_SYSTEM
    KIND(mutex) = attributes ? *attributes : 0;
#endif
    return 0;
}

int pthread_mutexattr_init(int *attributes)
{
    CHANGE(attributes, LOCK_ATTRIBUTES);
    if (KNOWS_SYSTEM)
        *attributes = 0;
    return 0;
}

#define SET(name, size, most) \
    int name(void *object, int value) \
    { \
        WRITE_OPAQUE(object, size); \
        return KNOWS_SYSTEM ? EINVAL * ((unsigned)value > (most)) : __besom_estimate(0, EINVAL); \
    }

SET(pthread_mutexattr_settype, LOCK_ATTRIBUTES, 3)
SET(pthread_condattr_setclock, LOCK_ATTRIBUTES, 1)
SET(pthread_attr_setdetachstate, THREAD_ATTRIBUTES, 1)

#define TRY(name, size) \
    int name(void *lock) { CHANGE(lock, size); return EITHER() ? EBUSY : 0; }

TRY(pthread_mutex_trylock, MUTEX)
TRY(pthread_rwlock_tryrdlock, SHARED_LOCK)
TRY(pthread_rwlock_trywrlock, SHARED_LOCK)
TRY(pthread_spin_trylock, SPIN_LOCK)

ESTIMATES(pthread_self, uintptr_t, LONG_MIN, LONG_MAX, void)
ESTIMATES(pthread_detach, int, 0, EINVAL, uintptr_t thread)

#define EAGAIN 11

int pthread_key_create(unsigned *key, void (*destroy)(void *))
{
    if (EITHER())
        return EAGAIN;
    if (destroy)
        __besom_call_at_exit(destroy);
    WRITE_OPAQUE(key, 4);
    return 0;
}

int pthread_key_delete(unsigned key)
{
    return __besom_is_result_used() && RARELY() ? EINVAL : 0;
}

int pthread_setspecific(unsigned key, const void *value)
{
    __besom_keep(value);
    return EITHER() ? __besom_between(ENOMEM, EINVAL) : 0;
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
        *is_done = 2;
    }
    return 0;
}
#endif
