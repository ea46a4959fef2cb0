/* `getopt_long` gives only the options of its lists, and `optarg` is null unless the option has an argument. */
#include <assert.h>
#include <getopt.h>
#include <stdio.h>
#include "../case.h"

static int is_quiet;

static struct option table[] = {
    {"output", required_argument, NULL, 'o'},
    {"colour", optional_argument, NULL, 300},
    {"quiet", no_argument, &is_quiet, 1},
    {0},
};

int main(int argc, char **argv)
{
    char *output = NULL, noise[2 - (BUG == 1)];
    for (int option; (option = getopt_long(argc, argv, "o:vn:", table, NULL)) != -1;)
        switch (option) {
        case 'o':
            if (BUG != 2)
                free(output);
            output = strdup(optarg); // BUG 2: memory-leak
            break;
        case 'n':
            puts(optarg);
            break;
        case 'v':
            if (BUG == 3)
                puts(optarg); // BUG 3: null-dereference
            break;
        case 300:
            if (optarg || BUG == 4)
                puts(optarg); // BUG 4: null-dereference
            break;
        case 0:
            noise[is_quiet] = 0; // BUG 1: out-of-bounds
            break;
        default:
            assert(option == '?');
        }
    if (optind < argc || BUG == 5)
        puts(argv[optind]); // BUG 5: null-dereference
    free(output);
    return 0;
}
