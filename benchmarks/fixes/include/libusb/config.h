/* Hand-written settings for x86-64 Linux. */
#define _GNU_SOURCE 1
#define DEFAULT_VISIBILITY __attribute__((visibility("default")))
#define ENABLE_LOGGING 1
#define OS_LINUX 1
#define PLATFORM_POSIX 1
#define THREADS_POSIX 1
#define POLL_NFDS_TYPE nfds_t
#define HAVE_NFDS_T 1
#define HAVE_CLOCK_GETTIME 1
#define HAVE_EVENTFD 1
#define HAVE_TIMERFD 1
#define USBI_TIMERFD_AVAILABLE 1
#define HAVE_POLL_H 1
#define HAVE_SYS_TIME_H 1
#define HAVE_SIGNAL_H 1
#define HAVE_GETTIMEOFDAY 1
#define HAVE_STRUCT_TIMESPEC 1
#define HAVE_ASM_TYPES_H 1
#define HAVE_SYS_SOCKET_H 1
#define HAVE_LINUX_NETLINK_H 1
#define HAVE_LINUX_FILTER_H 1
#define PRINTF_FORMAT(a, b) __attribute__((__format__(__printf__, a, b)))
#ifdef OLD_API_EXPORTED
#define API_EXPORTED DEFAULT_VISIBILITY
#endif
