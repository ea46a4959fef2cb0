/* %n counts only what comes before it. */
#include <stdio.h>

int main(void)
{
    int position, table[2] = {0};
    printf("a%n and more\n", &position);
    return table[position];
}
