/* <time.h> and <sys/time.h>. */
#include "prelude.h"

#ifdef __LP64__
#define LATEST (1L << 40)
#define WRITE_SECONDS(to, now) (*(long *)(to) = (now))
#define WRITE_TIME(to, parts) \
    (((long *)(to))[0] = __besom_between(0, LATEST), ((long *)(to))[1] = __besom_between(0, (parts) - 1))
/* Only a year that `int` cannot hold makes a conversion fail. */
#define MAY_OVERFLOW(seconds) (*(const unsigned long *)(seconds) > LATEST && __besom_estimate(0, 1))
#else
/* Here `time_t` may have 32 bits or 64. */
#define LATEST LONG_MAX
#define WRITE_SECONDS(to, now) WRITE_RECORD(to, 8)
#define WRITE_TIME(to, parts) WRITE_RECORD(to, 16)
#define MAY_OVERFLOW(seconds) (__besom_read(seconds, 4), 0)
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
DOES_NOTHING(tzset, void)

int gettimeofday(void *now, void *zone)
{
    if (now)
        WRITE_TIME(now, 1000000);
    if (zone)
        __besom_write(zone, 2 * sizeof(int));
    return 0;
}

/* The real-time and the monotonic clock, 0 and 1, always exist. */
#define READ_CLOCK(name, is_wanted) \
    int name(int clock, void *result) \
    { \
        if ((unsigned)clock > 1) \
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
    if (left)
        WRITE_TIME(left, 1000000000);
    errno = __besom_estimate(1, LAST_ERROR);
    return -1;
}

static struct tm *some_date(struct tm *date)
{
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

#define SPLIT(name, date, ...) \
    struct tm *name(__VA_ARGS__) { MAY_SET_ERRNO(); return MAY_OVERFLOW(seconds) ? NULL : some_date(date); }

SPLIT(gmtime, &shared_date, const void *seconds)
SPLIT(localtime, &shared_date, const void *seconds)
SPLIT(gmtime_r, date, const void *seconds, struct tm *date)
SPLIT(localtime_r, date, const void *seconds, struct tm *date)

#define JOIN(name) \
    long long name(struct tm *date) { some_date(date); MAY_SET_ERRNO(); return WIDE_ESTIMATE(); }

JOIN(mktime)
JOIN(timegm)

char *ctime(const void *seconds)
{
    return MAY_OVERFLOW(seconds) ? NULL : __besom_foreign();
}

char *asctime(const struct tm *date)
{
    __besom_read(date, 9 * sizeof(int));
    return __besom_foreign();
}
