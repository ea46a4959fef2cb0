/* A struct that is passed by value ends with the call. */
#include <stdio.h>

struct person { char name[32]; };

static const char *name_of(struct person p)
{
    return p.name;
}

int main(void)
{
    struct person p = {"Ada"};
    puts(name_of(p)); // error: use-after-scope
    return 0;
}
