/* Formatted input. */
#include "prelude.h"

#define SCAN(name, source, count, arguments, ...) \
    int name(__VA_ARGS__) \
    { \
        source; \
        __besom_scan(format, arguments); \
        MAY_SET_ERRNO(); \
        return count(-1, INT_MAX); \
    }

#define FROM_INPUT(name) SCAN(name, , __besom_between, ARGUMENTS_AFTER(format), const char *format, ...)
#define FROM_INPUT_LIST(name) SCAN(name, , __besom_between, ARGUMENTS_IN(list), const char *format, va_list list)
#define FROM_STREAM(name) \
    SCAN(name, __besom_use(stream), __besom_between, ARGUMENTS_AFTER(format), FILE *stream, const char *format, ...)
#define FROM_STREAM_LIST(name) \
    SCAN(name, __besom_use(stream), __besom_between, ARGUMENTS_IN(list), FILE *stream, const char *format, va_list list)
#define FROM_STRING(name) \
    SCAN(name, READ_STRING(text), __besom_estimate, ARGUMENTS_AFTER(format), const char *text, const char *format, ...)
#define FROM_STRING_LIST(name) \
    SCAN(name, READ_STRING(text), __besom_estimate, ARGUMENTS_IN(list), const char *text, const char *format, \
         va_list list)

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
