"""<pthread.h>."""

from ..draw import Draw, Row
from ..parts import Before, Form, Named, Part, Record, Then, opaque, out

MUTEX, CONDITION, SHARED = opaque("pthread_mutex_t"), opaque("pthread_cond_t"), opaque("pthread_rwlock_t")


def spin_lock() -> list[Part]:
    return [opaque("int"), Before("pthread_spin_init(a0, 0)")]


def attributes(kind: str) -> list[Part]:
    return [opaque(f"pthread_{kind}_t"), Before(f"pthread_{kind}_init(a0)")]


def checked(d: Draw) -> list[Part]:
    """A mutex that reports its misuse."""
    kind = d.pick("PTHREAD_MUTEX_ERRORCHECK", "PTHREAD_MUTEX_RECURSIVE")
    making = f"pthread_mutexattr_init(how); pthread_mutexattr_settype(how, {kind}); pthread_mutex_init(a0, how)"
    return [MUTEX, Before(f"pthread_mutexattr_t how[1]; {making}"), d.one(None, Before("pthread_mutex_lock(a0)"))]


THREAD: list[Part] = ["(pthread_t)1", Before("WORLD(pthread_create(&a0, NULL, give_back, NULL))")]
KEY: list[Part] = [Named("key", "(pthread_key_t)0"), Before("GIVEN(!pthread_key_create(&key, NULL))")]

ROWS = [
    Row("pthread_mutex_init", lambda d: [MUTEX, d.maybe(opaque("pthread_mutexattr_t"))]),
    Row("pthread_cond_init", lambda d: [CONDITION, d.maybe(opaque("pthread_condattr_t"))]),
    Row("pthread_rwlock_init", lambda d: [SHARED, d.maybe(opaque("pthread_rwlockattr_t"))]),
    Row("pthread_spin_init", lambda d: [opaque("int"), 0]),
    Row("pthread_mutexattr_init", lambda d: [opaque("pthread_mutexattr_t")]),
    Row("pthread_condattr_init", lambda d: [opaque("pthread_condattr_t")]),
    Row("pthread_attr_init", lambda d: [opaque("pthread_attr_t")]),
    Row("pthread_mutex_lock pthread_mutex_destroy", lambda d: [MUTEX]),
    Row("pthread_mutex_unlock", lambda d: [MUTEX, Before("pthread_mutex_lock(a0)")]),
    Row("pthread_mutex_lock pthread_mutex_unlock pthread_mutex_destroy", checked, 2),
    Row("pthread_rwlock_rdlock pthread_rwlock_wrlock", lambda d: [SHARED, Before("pthread_rwlock_wrlock(a0)")]),
    Row("pthread_mutex_trylock", lambda d: [MUTEX, d.one(None, Before("pthread_mutex_lock(a0)"))]),
    Row("pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_destroy", lambda d: [SHARED]),
    Row("pthread_rwlock_unlock", lambda d: [SHARED, Before("pthread_rwlock_rdlock(a0)")]),
    Row(
        "pthread_rwlock_tryrdlock pthread_rwlock_trywrlock",
        lambda d: [SHARED, d.one(None, Before("pthread_rwlock_wrlock(a0)"))],
    ),
    Row("pthread_spin_lock pthread_spin_trylock pthread_spin_destroy", lambda d: spin_lock()),
    Row("pthread_spin_unlock pthread_spin_trylock", lambda d: [*spin_lock(), Before("pthread_spin_lock(a0)")]),
    Row("pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy", lambda d: [CONDITION]),
    Row("pthread_mutexattr_settype", lambda d: [opaque("pthread_mutexattr_t"), d.pick(0, 1, 2, 9)]),
    Row("pthread_condattr_setclock", lambda d: [opaque("pthread_condattr_t"), d.pick(0, 1, 2)]),
    Row("pthread_attr_setdetachstate", lambda d: [*attributes("attr"), d.upto(2)]),
    Row("pthread_mutexattr_destroy", lambda d: attributes("mutexattr")),
    Row("pthread_condattr_destroy", lambda d: attributes("condattr")),
    Row("pthread_attr_destroy", lambda d: attributes("attr")),
    Row("pthread_self"),
    Row("pthread_detach", lambda d: THREAD),
    Row("pthread_equal", lambda d: [d.upto(1), d.upto(1)]),
    Row("pthread_key_create", lambda d: [Record("pthread_key_t"), "NULL"]),
    Row("pthread_key_delete", lambda d: [*KEY, Form(f"pthread_key_delete({d.pick('key', '999')})")]),
    Row("pthread_setspecific", lambda d: [*KEY, Form(f"pthread_setspecific({d.pick('key', '999')}, stdin)")]),
    Row("pthread_once", lambda d: [opaque("pthread_once_t"), "do_nothing"]),
    Row(
        "pthread_create",
        lambda d: [
            Record("pthread_t"),
            "NULL",
            "give_back",
            d.maybe(out(d.n)),
            Then("if (!r) pthread_join(*a0, NULL)"),
        ],
    ),
    Row("pthread_join", lambda d: [*THREAD, d.maybe(Record("void *"))]),
]
