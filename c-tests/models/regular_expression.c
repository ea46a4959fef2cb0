/* A compiled expression owns memory, and a match lies inside the text. */
#include <regex.h>
#include "../case.h"

int main(int argc, char **argv)
{
    regex_t expression;
    regmatch_t places[2];
    if (argc < 2 || regcomp(&expression, "(a+)b", REG_EXTENDED)) // BUG 1: memory-leak
        return 1;
    if (BUG == 2)
        regfree(&expression);
    int last = 0;
    if (!regexec(&expression, argv[1], 2 + (BUG == 3), places, 0)) // BUG 2: use-after-free // BUG 3: out-of-bounds
        last = argv[1][places[0].rm_eo];
    if (BUG != 1)
        regfree(&expression);
    return last;
}
