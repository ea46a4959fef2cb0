// `exit` flushes a stream whose memory is gone.
// verdict: unknown
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    char *buffer = malloc(64);
    FILE *stream = buffer ? fmemopen(buffer, 64, "w") : NULL;
    if (stream)
        fputs("text", stream);
    free(buffer);
    exit(0);
}
