/* The process, its limits and its signals. */
#include "prelude.h"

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
ESTIMATES(alarm, unsigned, 0, INT_MAX, unsigned seconds)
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
    return __besom_estimate(-1, LONG_MAX);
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
#define CHANGE_SET(name, result, ...) \
    int name(__VA_ARGS__) { WRITE_OPAQUE(set, SIGNAL_SET_SIZE); return result; }
#define CHECKED(signal) (-((unsigned)(signal) - 1 >= 64))

CHANGE_SET(sigemptyset, 0, void *set)
CHANGE_SET(sigfillset, 0, void *set)
CHANGE_SET(sigaddset, CHECKED(signal), void *set, int signal)
CHANGE_SET(sigdelset, CHECKED(signal), void *set, int signal)

#define CHANGE_MASK(name, low, high) \
    int name(int how, const void *set, void *old) \
    { \
        if (set) \
            READ_RECORD(set, SIGNAL_SET_SIZE); \
        if (old) \
            WRITE_OPAQUE(old, SIGNAL_SET_SIZE); \
        return __besom_estimate(low, high); \
    }

CHANGE_MASK(sigprocmask, -1, 0)
CHANGE_MASK(pthread_sigmask, 0, EINVAL)
