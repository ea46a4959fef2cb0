/* strncmp needs no terminator within its limit, also when the limit is not a constant. */
// status: complete *
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char token[3] = {'f', 'o', 'r'};
    return strncmp(token, "for", 1 + rand() % 3) != 0;
}
