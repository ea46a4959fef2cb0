/* %hd prints 40000 as -25536, which is one byte longer. */
#include <stdio.h>

int main(void)
{
    char text[6];
    unsigned short port = 40000;
    sprintf(text, "%hd", port); // error: out-of-bounds
    return 0;
}
