/* The text of today's date has 25 characters, and `mktime` brings the fields into their ranges. */
#include <time.h>
#include "../case.h"

int main(void)
{
    char text[26 - (BUG == 1)], months[12];
    time_t now = time(NULL);
    strcpy(text, ctime(&now)); // BUG 1: out-of-bounds
    struct tm date = {.tm_year = 100, .tm_mon = 50};
    if (BUG != 2)
        mktime(&date);
    months[date.tm_mon] = 1; // BUG 2: out-of-bounds
    months[localtime(&now)->tm_mon] = 1;
    return 0;
}
