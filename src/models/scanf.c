/* Formatted input. */
#include "prelude.h"
#include "formats.h"
#include "streams.h"

#define READ(name, source, arguments, ...) \
    int name(__VA_ARGS__) { source; return NOTE_READ(scan(format, arguments, STANDARD, NULL, LONGEST_WORD)); }
#define PARSE(name, arguments, ...) \
    int name(const char *text, __VA_ARGS__) { return scan(format, arguments, NATIVE, text, strlen(text)); }

#define FROM_INPUT(name) READ(name, , OWN, const char *format, ...)
#define FROM_INPUT_LIST(name) READ(name, , GIVEN, const char *format, va_list list)
#define FROM_STREAM(name) READ(name, TRANSFER(stream), OWN, FILE *stream, const char *format, ...)
#define FROM_STREAM_LIST(name) READ(name, TRANSFER(stream), GIVEN, FILE *stream, const char *format, va_list list)
#define FROM_STRING(name) PARSE(name, OWN, const char *format, ...)
#define FROM_STRING_LIST(name) PARSE(name, GIVEN, const char *format, va_list list)

FROM_INPUT(scanf)
FROM_INPUT_LIST(vscanf)
FROM_STREAM(fscanf)
FROM_STREAM_LIST(vfscanf)
FROM_STRING(sscanf)
FROM_STRING_LIST(vsscanf)

FROM_INPUT(__isoc99_scanf)
FROM_INPUT_LIST(__isoc99_vscanf)
FROM_STREAM(__isoc99_fscanf)
FROM_STREAM_LIST(__isoc99_vfscanf)
FROM_STRING(__isoc99_sscanf)
FROM_STRING_LIST(__isoc99_vsscanf)

FROM_INPUT(__isoc23_scanf)
FROM_INPUT_LIST(__isoc23_vscanf)
FROM_STREAM(__isoc23_fscanf)
FROM_STREAM_LIST(__isoc23_vfscanf)
FROM_STRING(__isoc23_sscanf)
FROM_STRING_LIST(__isoc23_vsscanf)
