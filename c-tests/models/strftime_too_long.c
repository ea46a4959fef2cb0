/* strftime leaves no terminator when the result does not fit. */
// verdict: unknown
#include <string.h>
#include <time.h>

int main(void)
{
    struct tm date = {.tm_year = 120};
    char text[4];
    memset(text, 'x', sizeof text);
    strftime(text, sizeof text, "%Y-%m", &date);
    return strlen(text) > 3;
}
