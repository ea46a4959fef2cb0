/* What the cases need, both natively and under Besom. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <assert.h>
#include <ctype.h>
#include <dirent.h>
#include <dlfcn.h>
#include <err.h>
#include <errno.h>
#include <error.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <getopt.h>
#include <glob.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <inttypes.h>
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <net/if.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <regex.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <syslog.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>
#include <wordexp.h>

/* Last, since it hides GNU's `basename` behind POSIX's. */
#include <libgen.h>
#undef basename

#include "undeclared.h"

/* A call's value, or 0 if it has none. */
#define RESULT(call) __builtin_choose_expr(__builtin_types_compatible_p(__typeof__(call), void), ((call), 0), (call))

#define WITH_LIST(last, call) \
    va_list list; \
    va_start(list, last); \
    long result = RESULT(call); \
    va_end(list); \
    return result;

#define GIVEN(condition) \
    if (!(condition)) \
    abort()

#define filled(block, size) ({ void *start = (block); GIVEN(start); memset(start, 'U', size); })

#define NO_BLOCK(name, type, source, size) type *name = NULL

static inline int by_byte(const void *left, const void *right)
{
    return *(const unsigned char *)left - *(const unsigned char *)right;
}

static inline int by_pointee(const void *left, const void *right)
{
    return by_byte(*(void *const *)left, *(void *const *)right);
}

static int comparisons;

static inline int counting(const void *left, const void *right)
{
    comparisons++;
    return by_byte(left, right);
}

static inline void do_nothing(void) {}

static inline void *give_back(void *argument)
{
    return argument;
}
