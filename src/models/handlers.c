/* Functions that the library calls at exit, or when a signal comes. */
#include "prelude.h"

#define SIG_ERR ((void *)-1)
#define SIGKILL 9
#define SIGSTOP 19

/* The first 32 are sure to find room. */
#define AT_EXIT(name) \
    int name(void *handler) { __besom_call_at_exit(handler); return __besom_estimate(-1, 0); }

AT_EXIT(atexit)
AT_EXIT(at_quick_exit)

/* Below the first page lie SIG_DFL, SIG_IGN and their like. */
static void install(void *handler)
{
    if ((uintptr_t)handler >= PAGE_SIZE)
        __besom_call_any_time(handler);
}

#ifdef __linux__
static int can_be_caught(int number)
{
    if (number < 1 || number > 64 || number == SIGKILL || number == SIGSTOP)
        return 0;
    /* The library keeps some real-time signals for itself. */
    return number < 32 || number > 34 || __besom_estimate(0, 1);
}

/* The handler before may be a function, or one of the constants. */
#define SIGNAL(name) \
    void *name(int number, void *handler) \
    { \
        if (handler == SIG_ERR || !can_be_caught(number)) \
            return errno = EINVAL, SIG_ERR; \
        install(handler); \
        return (void *)__besom_estimate(0, LONG_MAX); \
    }

SIGNAL(signal)
SIGNAL(__sysv_signal)
SIGNAL(sysv_signal)
SIGNAL(bsd_signal)
#endif

#if defined __linux__ && defined __x86_64__ && defined __LP64__
#define ACTION_SIZE 152

int sigaction(int number, void *const *action, void *before)
{
    if (action)
        __besom_read(action, ACTION_SIZE);
    if (!can_be_caught(number) && (action || (number != SIGKILL && number != SIGSTOP)))
        return errno = EINVAL, -1;
    if (action)
        install(*action);
    if (before)
        __besom_write(before, ACTION_SIZE);
    return 0;
}
#endif
