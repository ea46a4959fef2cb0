// Two elements of `argv` may be the same one.
// verdict: unknown
#include <string.h>

int main(int argc, char **argv)
{
    if (argc < 2)
        return 0;
    char *first = argv[1], *last = argv[argc - 1];
    if (strlen(first) == 2 && strlen(last) == 2)
        memcpy(first, last + 1, 2);
    return 0;
}
