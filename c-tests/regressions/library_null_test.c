/* That a library function copes with null is no sign that a caller passes it. */
// status: complete *
#include "../case.h"
#include <sys/time.h>

char *first_word(char *line)
{
    char *rest;
    return strtok_r(line, " ", &rest);
}

long seconds(struct timeval *now)
{
    gettimeofday(now, NULL);
    return now->tv_sec;
}

char *no_line(void)
{
    return first_word(NULL); // error: uninitialized-pointer
}
