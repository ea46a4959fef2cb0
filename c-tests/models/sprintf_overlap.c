/* The output must not overwrite a string that is printed. */
#include <stdio.h>

int main(void)
{
    char text[32] = "a";
    sprintf(text, "x%s", text); // error: overlapping-copy
    return 0;
}
