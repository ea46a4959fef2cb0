/* The process, its limits and its signals. */
#include "posix.h"

RETURNS(getpid, int, 1, INT_MAX, void)
RETURNS(gettid, int, 1, INT_MAX, void)
RETURNS(getppid, int, 0, INT_MAX, void)
RETURNS(getuid, unsigned, INT_MIN, INT_MAX, void)
RETURNS(geteuid, unsigned, INT_MIN, INT_MAX, void)
RETURNS(getgid, unsigned, INT_MIN, INT_MAX, void)
RETURNS(getegid, unsigned, INT_MIN, INT_MAX, void)
RETURNS(umask, unsigned, 0, 0777, unsigned mask)
RETURNS(sched_yield, int, 0, 0, void)
ESTIMATES(getpagesize, int, PAGE_SIZE, 65536, void)
ESTIMATES(sleep, unsigned, 0, seconds, unsigned seconds)
ESTIMATES(alarm, unsigned, INT_MIN, INT_MAX, unsigned seconds)
SYSTEM_CALL(usleep, 0, , unsigned microseconds)
SYSTEM_CALL(fork, INT_MAX, , void)
SYSTEM_CALL(setsid, INT_MAX, , void)
SYSTEM_CALL(setuid, 0, , unsigned user)
SYSTEM_CALL(setgid, 0, , unsigned group)
SYSTEM_CALL(kill, 0, , int process, int signal)
SYSTEM_CALL(setpriority, 0, , int kind, unsigned who, int priority)
SYSTEM_CALL(setrlimit, 0, READ_RECORD(record, 16), int resource, const void *record)
SYSTEM_CALL(setrlimit64, 0, READ_RECORD(record, 16), int resource, const void *record)
QUERY(getrlimit, , 16, int resource, void *record)
QUERY(getrlimit64, , 16, int resource, void *record)
QUERY(getrusage, , 144, int who, void *record)

long sysconf(int name)
{
    MAY_SET_ERRNO();
    /* The names from _SC_CHAR_MIN to _SC_SHRT_MIN give the limits of types. */
    return __besom_estimate(IS_KNOWN(name) && (unsigned)name - 103 > 11 ? -1 : INT_MIN, LONG_MAX);
}

#define WAIT(name, ...) \
    int name(__VA_ARGS__) \
    { \
        MAY_FAIL(-1); \
        if (status) \
            *status = __besom_estimate(INT_MIN, INT_MAX); \
        return __besom_estimate(0, INT_MAX); \
    }

WAIT(wait, int *status)
WAIT(waitpid, int process, int *status, int options)

#define SIGNAL_SET_SIZE 128

#define FILL_SET(name) \
    int name(void *set) { WRITE_OPAQUE(set, SIGNAL_SET_SIZE); return 0; }

FILL_SET(sigemptyset)
FILL_SET(sigfillset)

/* glibc keeps 32 and 33 for itself. */
#define IS_SIGNAL(number) ((unsigned)(number) - 1 < 31 || (KNOWS_SYSTEM ? (unsigned)(number) - 34 <= 30 : RARELY()))

#define CHANGE_SET(name) \
    int name(void *set, int number) \
    { \
        WRITE_OPAQUE(set, SIGNAL_SET_SIZE); \
        if (__besom_is_result_used()) \
            return IS_SIGNAL(number) ? 0 : (errno = EINVAL, -1); \
        if (!IS_KNOWN(number) || !IS_SIGNAL(number)) \
            MAY_SET_ERRNO(); \
        return 0; \
    }

CHANGE_SET(sigaddset)
CHANGE_SET(sigdelset)

#define CHANGE_MASK(name, failure) \
    int name(int how, const void *set, void *old) \
    { \
        if (set) \
            READ_RECORD(set, SIGNAL_SET_SIZE); \
        if (set && (KNOWS_SYSTEM ? (unsigned)how > 2 : RARELY())) \
            return failure; \
        if (old) \
            WRITE_OPAQUE(old, SIGNAL_SET_SIZE); \
        return 0; \
    }

CHANGE_MASK(sigprocmask, (errno = EINVAL, -1))
CHANGE_MASK(pthread_sigmask, EINVAL)
