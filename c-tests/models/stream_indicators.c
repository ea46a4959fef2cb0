/* A new stream is not at its end, and a character that was pushed back is the next to be read. */
// verdict: unknown
#include <stdio.h>

int main(void)
{
    static int counts[256];
    FILE *file = tmpfile();
    if (!file || feof(file))
        return 1;
    int next = getc(file);
    if (next != EOF) {
        ungetc(next, file);
        counts[getc(file)]++;
    }
    return fclose(file);
}
