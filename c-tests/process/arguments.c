/* Arguments and settings are strings of any length, which may be read up to their ends. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../case.h"

int main(int argc, char **argv, char **envp)
{
    char name[16];
    int options = 0;
    for (int i = 1; i < argc; i++) {
        options += argv[i][0] == '-' && argv[i][1] == 'v';
        puts(argv[i]);
    }
    if (argc > 1 && strlen(argv[1]) < sizeof name + (BUG == 1))
        strcpy(name, argv[1]); // BUG 1: out-of-bounds
    const char *home = getenv("HOME");
    if (home && strlen(home) < sizeof name + (BUG == 2))
        strcpy(name, home); // BUG 2: out-of-bounds
    if (envp[0] && BUG == 3)
        strcpy(name, envp[0]); // BUG 3: out-of-bounds
    return options;
}
