/* <time.h> and <sys/time.h>. */
#include "posix.h"

#ifdef __LP64__
/* The kernel counts nanoseconds in 63 bits. */
#define LATEST (1L << 34)
#define WRITE_SECONDS(to, now) (*(long *)(to) = (now))
#define WRITE_TIME(to, parts) \
    (((long *)(to))[0] = __besom_between(0, LATEST), ((long *)(to))[1] = __besom_between(0, (parts) - 1))
/* From 1970 to the year 6325. */
#define IS_ORDINARY(seconds) (*(const unsigned long *)(seconds) <= 1L << 37)
#define IS_SURELY_ORDINARY(seconds) (__besom_highest(*(const unsigned long *)(seconds)) <= 1L << 37)
/* Only a year that `int` cannot hold makes a conversion fail. */
#define MAY_OVERFLOW(seconds) (*(const unsigned long *)(seconds) + (1L << 55) > 1L << 56 && RARELY())
#define MAY_NOT_JOIN(date) ((unsigned)(date)->year + (1 << 30) > 1U << 31 && RARELY())
#else
/* Here `time_t` may have 32 bits or 64. */
#define LATEST LONG_MAX
#define WRITE_SECONDS(to, now) WRITE_RECORD(to, 8)
#define WRITE_TIME(to, parts) WRITE_RECORD(to, 16)
#define IS_ORDINARY(seconds) (__besom_read(seconds, 4), 0)
#define IS_SURELY_ORDINARY(seconds) IS_ORDINARY(seconds)
#define MAY_OVERFLOW(seconds) RARELY()
#define MAY_NOT_JOIN(date) RARELY()
#endif

struct tm {
    int second, minute, hour, day, month, year, weekday, day_of_year, is_summer;
#if defined __unix__ || defined __APPLE__
    long offset;
    const char *zone;
#endif
};

long long time(void *result)
{
    long now = __besom_between(0, LATEST);
    if (result)
        WRITE_SECONDS(result, now);
    return now;
}

RETURNS(clock, long, 0, LONG_MAX, void)
ESTIMATES(difftime, double, LONG_MIN, LONG_MAX, long long end, long long start)

#define SETS_ZONE() UNFOLLOWED_IF(NAMES_TIME_ZONE, "the variables that describe the time zone")

void tzset(void)
{
    SETS_ZONE();
    MAY_SET_ERRNO();
}

int gettimeofday(void *now, void *zone)
{
    if (now)
        WRITE_TIME(now, 1000000);
    if (zone)
        __besom_write(zone, 2 * sizeof(int));
    return 0;
}

/* The real-time and the monotonic clock, 0 and 1, always exist, and on Linux those up to CLOCK_BOOTTIME. */
#define READ_CLOCK(name, is_wanted) \
    int name(int clock, void *result) \
    { \
        if ((unsigned)clock > (KNOWS_SYSTEM ? 7 : 1)) \
            MAY_FAIL(-1); \
        if (is_wanted) \
            WRITE_TIME(result, 1000000000); \
        return 0; \
    }

READ_CLOCK(clock_gettime, 1)
READ_CLOCK(clock_getres, result)

int nanosleep(const void *duration, void *left)
{
    READ_RECORD(duration, 16);
    if (EITHER())
        return 0;
    /* A duration that is out of range leaves the rest untold. */
    if (left && RARELY())
        return errno = EINVAL, -1;
    if (left)
        WRITE_TIME(left, 1000000000);
    return errno = left ? EINTR : __besom_estimate(EINTR, EINVAL), -1;
}

static struct tm *some_date(struct tm *date)
{
    __besom_forget(date, sizeof *date);
    date->second = __besom_estimate(0, 60);
    date->minute = __besom_estimate(0, 59);
    date->hour = __besom_estimate(0, 23);
    date->day = __besom_estimate(1, 31);
    date->month = __besom_estimate(0, 11);
    date->year = __besom_estimate(INT_MIN, INT_MAX);
    date->weekday = __besom_estimate(0, 6);
    date->day_of_year = __besom_estimate(0, 365);
    date->is_summer = __besom_estimate(-1, 1);
#if defined __unix__ || defined __APPLE__
    date->offset = __besom_estimate(-90000, 90000);
    date->zone = __besom_foreign();
#endif
    return date;
}

static struct tm shared_date;

static struct tm *split(const void *seconds, struct tm *date)
{
    SETS_ZONE();
    MAY_SET_ERRNO();
    int is_ordinary = IS_SURELY_ORDINARY(seconds);
    if (MAY_OVERFLOW(seconds)) {
        __besom_forget(date, sizeof *date);
        return NULL;
    }
    some_date(date);
    if (is_ordinary)
        date->year = __besom_estimate(69, 4425);
    return date;
}

#define SPLIT(name, date, ...) \
    struct tm *name(__VA_ARGS__) { return split(seconds, date); }

SPLIT(gmtime, &shared_date, const void *seconds)
SPLIT(localtime, &shared_date, const void *seconds)
SPLIT(gmtime_r, date, const void *seconds, struct tm *date)
SPLIT(localtime_r, date, const void *seconds, struct tm *date)

/* A date that cannot be represented stays as it was. */
#define JOIN(name) \
    long long name(struct tm *date) \
    { \
        MAY_SET_ERRNO(); \
        SETS_ZONE(); \
        __besom_writable(date, sizeof *date); \
        if (MAY_NOT_JOIN(date)) \
            return -1; \
        some_date(date); \
        return WIDE_ESTIMATE(); \
    }

JOIN(mktime)
JOIN(timegm)

/* As in "Thu Jan  1 00:00:00 1970\n". A field with more digits makes it longer, or the call fail. */
#define USUAL_LENGTH 25

static char shared_text[114];

static char *some_text(char *to, size_t size, int is_usual)
{
    SETS_ZONE();
    MAY_SET_ERRNO();
    __besom_forget(to, size);
    if (is_usual) {
        __besom_write_string(to, USUAL_LENGTH);
        return to;
    }
    if (RARELY())
        return NULL;
    __besom_write_string(to, __besom_estimate(USUAL_LENGTH - 3, size - 1));
    return to;
}

static int is_usual(const struct tm *date)
{
    __besom_read(date, sizeof *date);
    return ((unsigned)date->second < 100) & ((unsigned)date->minute < 100) & ((unsigned)date->hour < 100) &
           ((unsigned)date->day < 1000) & ((unsigned)date->year + 900 < 9000);
}

char *ctime(const void *seconds)
{
    some_date(&shared_date);
    return some_text(shared_text, sizeof shared_text, IS_ORDINARY(seconds));
}

char *ctime_r(const void *seconds, char *to)
{
    return some_text(to, USUAL_LENGTH + 1, IS_ORDINARY(seconds));
}

char *asctime(const struct tm *date)
{
    return some_text(shared_text, sizeof shared_text, is_usual(date));
}

char *asctime_r(const struct tm *date, char *to)
{
    return some_text(to, USUAL_LENGTH + 1, is_usual(date));
}
