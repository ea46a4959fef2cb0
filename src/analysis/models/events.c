/* Descriptors that deliver events, and terminals. */
#include "prelude.h"

SYSTEM_CALL(epoll_create, INT_MAX, , int size)
SYSTEM_CALL(epoll_create1, INT_MAX, , int flags)
SYSTEM_CALL(eventfd, INT_MAX, , unsigned count, int flags)
SYSTEM_CALL(timerfd_create, INT_MAX, , int clock, int flags)
SYSTEM_CALL(inotify_init, INT_MAX, , void)
SYSTEM_CALL(inotify_init1, INT_MAX, , int flags)
SYSTEM_CALL(inotify_add_watch, INT_MAX, READ_STRING(path), int descriptor, const char *path, unsigned mask)
SYSTEM_CALL(inotify_rm_watch, 0, , int descriptor, int watch)

#define POLL_ENTRY_SIZE 8

int poll(void *entries, unsigned long count, int timeout)
{
    MAY_FAIL(-1);
    __besom_write(entries, count * POLL_ENTRY_SIZE);
    return __besom_between(0, count);
}

#define TERMIOS_SIZE 60

QUERY(tcgetattr, , TERMIOS_SIZE, int descriptor, void *record)
SYSTEM_CALL(tcsetattr, 0, READ_RECORD(record, TERMIOS_SIZE), int descriptor, int when, const void *record)

void cfmakeraw(void *record)
{
    WRITE_RECORD(record, TERMIOS_SIZE);
}

#define TIMER_SETTING_SIZE 32

int timerfd_settime(int descriptor, int flags, const void *setting, void *old)
{
    READ_RECORD(setting, TIMER_SETTING_SIZE);
    MAY_FAIL(-1);
    if (old)
        WRITE_RECORD(old, TIMER_SETTING_SIZE);
    return 0;
}
