// A descriptor that is stored, moved or given to a stream is not lost.
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int saved;
void watch(int file);

static void save(int file) { saved = file; }
void stored(const char *path) { save(open(path, O_RDONLY)); }
void watched(const char *path) { watch(open(path, O_RDONLY)); }

void moved(const char *path)
{
    int file = open(path, O_RDONLY);
    if (file < 0)
        return;
    dup2(file, 0);
    if (file > 2)
        close(file);
}

FILE *wrapped(const char *path)
{
    int file = open(path, O_RDONLY);
    FILE *stream = file < 0 ? NULL : fdopen(file, "r");
    if (file >= 0 && !stream)
        close(file);
    return stream;
}

void detached(void)
{
    close(0);
    close(1);
    open("/dev/null", O_RDWR);
    dup(0);
}
