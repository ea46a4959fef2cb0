/* <err.h> and <error.h>: messages, some of which end the program. */
#include "prelude.h"
#include "formats.h"

_Noreturn void exit(int status);

#define COMPLAIN(name, arguments, ending, ...) \
    void name(__VA_ARGS__) \
    { \
        if (format) \
            __besom_format(format, arguments); \
        MAY_SET_ERRNO(); \
        ending; \
    }

COMPLAIN(warn, OWN, , const char *format, ...)
COMPLAIN(warnx, OWN, , const char *format, ...)
COMPLAIN(vwarn, GIVEN, , const char *format, va_list list)
COMPLAIN(vwarnx, GIVEN, , const char *format, va_list list)
COMPLAIN(err, OWN, exit(status), int status, const char *format, ...)
COMPLAIN(errx, OWN, exit(status), int status, const char *format, ...)
COMPLAIN(verr, GIVEN, exit(status), int status, const char *format, va_list list)
COMPLAIN(verrx, GIVEN, exit(status), int status, const char *format, va_list list)

#define REPORT(name, effect, ...) \
    void name(int status, int number, ##__VA_ARGS__, const char *format, ...) \
    { \
        effect; \
        UNFOLLOWED_IF(NAMES_ERROR_STATE, "the hook and the count of error"); \
        __besom_format(format, OWN); \
        MAY_SET_ERRNO(); \
        if (status) \
            exit(status); \
    }

REPORT(error, )
REPORT(error_at_line, if (file) READ_STRING(file), const char *file, unsigned line)
