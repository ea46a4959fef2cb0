/* The text of open_memstream is the program's after fclose, and may move with each output before that. */
#include <stdio.h>
#include <string.h>
#include "../case.h"

int main(void)
{
    char *text, *input = strdup("12");
    size_t length;
    FILE *output = open_memstream(&text, &length);
    if (!output || !input)
        abort();
    FILE *source = fmemopen(input, 2 + 2 * (BUG == 1), "r"); // BUG 1: out-of-bounds
    if (!source)
        abort();
    if (BUG == 2)
        free(input);
    fputc(fgetc(source), output); // BUG 2: use-after-free
    fclose(source);
    free(input);

    fflush(output);
    puts(text);
    fputs("more", output);
    if (BUG == 3)
        puts(text); // BUG 3: use-after-free
    fclose(output); // BUG 4: memory-leak
    int last = text[length];
    if (BUG != 4)
        free(text);
    return last;
}
