#include <string.h>

int main(void)
{
    char text[8] = " padded";
    memmove(text, text + 1, 7);
    return text[0];
}
