// One mistake gives one finding, and two mistakes give two.
// snapshot: messages
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int never_freed(int mode)
{
    char *text = malloc(8);
    if (mode == 1)
        return 1; // error: memory-leak
    if (mode == 2)
        return 2;
    return text != NULL;
}

int freed_in_between(int mode)
{
    char *text = malloc(8);
    if (mode == 1)
        return 1; // error: memory-leak
    if (mode == 2)
        goto failed;
    free(text);
    return 0;
failed:
    return -1; // error: memory-leak
}

static int make(char **out) { return (*out = malloc(4)) != NULL; }

int two_blocks(void)
{
    char *first, *second;
    int status = make(&first);
    status += make(&second);
    return status; // error: memory-leak
}

static char last_of(const char *line) { return line[strlen(line) - 1]; } // error: out-of-bounds
char from_one_caller(void) { char line[4] = ""; return last_of(line); }
char from_another(void) { char line[9] = ""; return last_of(line); }

int negated(const int *number)
{
    if (!number)
        return *number; // error: null-dereference
    return 0;
}

void closes_twice(void)
{
    FILE *stream = fopen("input", "r");
    if (!stream)
        return;
    fclose(stream);
    fclose(stream); // error: use-after-free
}

void reads_unopened(void)
{
    DIR *folder = opendir(".");
    readdir(folder); // error: null-dereference
    closedir(folder);
}
