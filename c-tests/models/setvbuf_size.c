/* The buffer is smaller than the stream is told. */
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    char *buffer = malloc(8);
    FILE *file = tmpfile();
    if (!buffer || !file)
        abort();
    setvbuf(file, buffer, _IOFBF, 4096); // error: out-of-bounds
    for (int i = 0; i < 3; i++)
        fputs("a line that is longer than the buffer\n", file);
    fclose(file);
    free(buffer);
    return 0;
}
