/* Descriptors that deliver events, and terminals. */
#include "posix.h"

OPENS(epoll_create, , int size)
OPENS(epoll_create1, , int flags)
OPENS(eventfd, , unsigned count, int flags)
OPENS(timerfd_create, , int clock, int flags)
OPENS(inotify_init, , void)
OPENS(inotify_init1, , int flags)
SYSTEM_CALL(inotify_add_watch, INT_MAX, READ_STRING(path), int descriptor, const char *path, unsigned mask)
SYSTEM_CALL(inotify_rm_watch, 0, , int descriptor, int watch)

struct pollfd {
    int descriptor;
    short wanted, happened;
};

/* POLLERR, POLLHUP and POLLNVAL are reported unasked. */
#define TROUBLE 0x38
#define FOLLOWED_ENTRIES 16

static int wait_for_events(struct pollfd *entries, unsigned long count, int may_time_out)
{
    __besom_writable(entries, count * sizeof *entries);
    int ready = 0;
    if (IS_KNOWN(count) && count <= FOLLOWED_ENTRIES) {
        for (unsigned long index = 0; index < count; index++) {
            struct pollfd *entry = &entries[index];
            entry->happened = __besom_input(0, 0x7fff) & (entry->wanted | TROUBLE) & ~(entry->descriptor >> 31);
        }
        ready = __besom_count(count);
    } else {
        /* The descriptors stay, but a range cannot say so. */
        __besom_forget(entries, count * sizeof *entries);
        ready = __besom_count((unsigned)count & INT_MAX);
    }
    MAY_FAIL(-1);
    if (IS_KNOWN(may_time_out) && !may_time_out && !ready)
        return errno = EINTR, -1;
    return ready;
}

#define POLL(name, ...) \
    int name(struct pollfd *entries, unsigned long count, __VA_ARGS__) \
    { \
        return wait_for_events(entries, count, timeout >= 0); \
    }

POLL(poll, int timeout)
POLL(__poll_chk, int timeout, size_t room)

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
