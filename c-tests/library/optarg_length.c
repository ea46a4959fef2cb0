// `optarg` is a string of `argv`, and no longer than that.
// verdict: unknown
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    char copy[4096];
    if (getopt(argc, argv, "a:") == 'a')
        memcpy(copy, optarg, sizeof copy);
    return 0;
}
