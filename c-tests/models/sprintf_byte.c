/* %hhx prints one byte, whatever its sign. */
// status: complete *
#include <stdio.h>

int main(void)
{
    char text[3], byte = -1;
    sprintf(text, "%02hhx", byte);
    return 0;
}
