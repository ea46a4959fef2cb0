/* Ignored findings are counted, and keep the verdict from being `safe`. */
// verdict: unknown
// snapshot: messages
#include "../case.h"

void on_the_line(char *buffer)
{
    free(buffer);
    free(buffer); // besom-ignore: double-free shown to students
}

void on_the_line_above(char *buffer)
{
    free(buffer);
    /* besom-ignore: memory-leak, use-after-free */
    *buffer = 0;
}
