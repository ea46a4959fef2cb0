/* <time.h>: formatting a date. */
#include "prelude.h"

size_t __besom_time_length(const char *format, const void *date);

struct tm {
    int fields[9];
#if defined __unix__ || defined __APPLE__
    long offset;
    const char *zone;
#endif
};

size_t strftime(char *to, size_t size, const char *format, const struct tm *date)
{
    __besom_read(date, sizeof *date);
    size_t longest = __besom_time_length(format, date);
#if defined __unix__ || defined __APPLE__
    long zone = __besom_find(format, strlen(format), 'Z');
    /* After another Z or a flag, the zone may be read too. */
    if (IS_KNOWN(zone) && zone >= 0 && ((zone && format[zone - 1] == '%') || RARELY()) && date->zone)
        READ_STRING(date->zone);
#endif
    UNFOLLOWED_IF(NAMES_TIME_ZONE, "the variables that describe the time zone");
    MAY_SET_ERRNO();
    __besom_forget(to, size);
    if (size <= longest) {
        /* What does not fit is left without a terminator. */
        if (!size || RARELY())
            return 0;
        longest = size - 1;
    }
    size_t length = __besom_estimate_count(longest);
    __besom_write_string(to, length);
    return length;
}
