/* GLib's assertions and messages. */
#include "prelude.h"
#include "formats.h"

_Noreturn void __assert_fail(const char *condition, const char *file, unsigned line, const char *function);

#define FAILED_ASSERTION(name, ...) \
    void name(const char *domain, const char *file, int line, const char *function, const char *text, ##__VA_ARGS__) \
    { \
        __assert_fail(text, file, line, function); \
    }

FAILED_ASSERTION(g_assertion_message)
FAILED_ASSERTION(g_assertion_message_expr)
FAILED_ASSERTION(g_assertion_message_cmpstr, const char *left, const char *relation, const char *right)
FAILED_ASSERTION(g_assertion_message_cmpnum, long double left, const char *relation, long double right, char kind)
FAILED_ASSERTION(g_assertion_message_error, const void *error, unsigned wanted_domain, int wanted_code)

/* Only macros call these, with literals. */
#define WARNING(name, ...) \
    void name(const char *domain, __VA_ARGS__, const char *condition) { MAY_SET_ERRNO(); }

WARNING(g_return_if_fail_warning, const char *function)
WARNING(g_warn_message, const char *file, int line, const char *function)

#define PRINT(name) \
    void name(const char *format, ...) { __besom_format(format, OWN); MAY_SET_ERRNO(); }

PRINT(g_print)
PRINT(g_printerr)

#define LEVEL_ERROR 0x4

#define LOG(name, arguments, ...) \
    void name(const char *domain, int level, const char *format, __VA_ARGS__) \
    { \
        if (domain) \
            READ_STRING(domain); \
        __besom_format(format, arguments); \
        MAY_SET_ERRNO(); \
        if (level & LEVEL_ERROR) \
            __builtin_trap(); \
    }

LOG(g_log, OWN, ...)
LOG(g_logv, GIVEN, va_list list)
