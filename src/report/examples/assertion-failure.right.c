#include <assert.h>

static int share(int total, int parts)
{
    assert(parts > 0);
    return total / parts;
}

int main(void)
{
    return share(12, 3);
}
