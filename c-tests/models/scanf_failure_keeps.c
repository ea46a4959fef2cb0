/* A conversion that fails stores nothing. */
// status: complete *
#include <stdio.h>

int main(void)
{
    int choice = 0, table[2] = {0};
    if (scanf("%d", &choice) != 1)
        return table[choice];
    return 0;
}
