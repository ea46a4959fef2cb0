/* A block goes back to the family of allocators that it came from, also through a callee. */
#include <dirent.h>
#include <iconv.h>
#include <unistd.h>
#include "../case.h"

static void discard(void *block)
{
    free(block); // BUG 1: invalid-free
}

static void finish(DIR *folder)
{
    closedir(folder); // BUG 2: invalid-free
}

int main(void)
{
    DIR *folder = opendir(".");
    if (folder)
        BUG == 1 ? discard(folder) : finish(folder);

    char *path = getcwd(NULL, 0);
    if (path)
        BUG == 2 ? finish((DIR *)path) : discard(path);

    iconv_t converter = iconv_open("UTF-8", "ASCII");
    if (converter == (iconv_t)-1)
        return 1;
    if (BUG == 3)
        converter = realloc(converter, 8); // BUG 3: invalid-free
    return iconv_close(converter);
}
