/* A logger with several optional contexts and hooks does not multiply the paths of its callers. */
// status: complete *
#include <stdarg.h>
#include <stdio.h>
#include "../case.h"

struct context {
    int level;
    void (*handler)(struct context *, const char *);
};

struct context *usual, *fallback, *spare;
void (*sink)(const char *);

static void log_list(struct context *own, int level, const char *format, va_list arguments)
{
    char line[80];
    own = own ? own : usual;
    own = own ? own : fallback;
    own = own ? own : spare;
    if (own && own->level < level)
        return;
    vsnprintf(line, sizeof line, format, arguments);
    if (sink)
        sink(line);
    if (own && own->handler)
        own->handler(own, line);
}

void note(struct context *own, int level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_list(own, level, format, arguments);
    va_end(arguments);
}

void work(struct context *own, int count)
{
    note(own, 1, "start");
    note(own, 2, "%d to do", count);
    note(own, 2, "half of %d", count);
    note(own, 1, "done");
}

void work_alone(int count)
{
    struct context *own = calloc(1, sizeof *own);
    if (!own)
        return;
    if (BUG == 1)
        free(own);
    work(own, count); // BUG 1: use-after-free
    if (BUG != 1)
        free(own);
}
