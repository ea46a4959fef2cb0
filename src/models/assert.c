/* Failed assertions in Bionic and on Windows. */
#include "prelude.h"

_Noreturn void __assert_fail(const char *condition, const char *file, unsigned line, const char *function);

#define FAILED_ASSERTION(name, ...) \
    void name(__VA_ARGS__) { __assert_fail(condition, file, line, ""); }

FAILED_ASSERTION(__assert2, const char *file, int line, const char *function, const char *condition)
FAILED_ASSERTION(_assert, const char *condition, const char *file, unsigned line)
