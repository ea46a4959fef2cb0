// flags: -m64
#include "../case.h"

int main(void)
{
    int value = 0, *source = &value, *copy;
    memcpy(&copy, &source, BUG == 1 ? sizeof copy / 2 : sizeof copy);
    if (BUG == 2) {
        int *cleared;
        memset(&cleared, 0, sizeof cleared / 2);
        return *cleared; // BUG 2: uninitialized-pointer
    }
    return *copy; // BUG 1: uninitialized-pointer
}
