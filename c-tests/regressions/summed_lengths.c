/* The sum overflows for an output near INT_MAX, so the contract demands a short one, and callers must show that. */
// verdict: unknown
// status: complete emit note note_number note_name
// status: none note_anything
#include "../case.h"
#include <stdarg.h>
#include <stdio.h>

const char *describe(void);

void emit(const char *format, va_list arguments)
{
    char line[256];
    int head = snprintf(line, sizeof line, "[%d] ", rand());
    if (head < 0 || head >= (int)sizeof line)
        head = 0;
    int body = vsnprintf(line + head, sizeof line - head, format, arguments);
    if (body < 0 || head + body >= (int)sizeof line)
        body = sizeof line - head;
    if (head + body + 2 >= (int)sizeof line)
        body -= head + body + 2 - (int)sizeof line;
    strcpy(line + head + body, "\n");
    puts(line);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit(format, arguments);
    va_end(arguments);
}

void note_number(int number) { note("number %d", number); }
void note_name(const char *name) { note("name %s", name); }
void note_anything(void) { note("%s", describe()); }
