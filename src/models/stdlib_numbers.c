/* <stdlib.h> and <inttypes.h>: parsing, arithmetic and random numbers. */
#include "prelude.h"

#define PARSE(name, type, is_refused, ...) \
    type name(const char *text, __VA_ARGS__) \
    { \
        size_t length = strlen(text); \
        if (is_refused) \
            return __besom_writable(end, sizeof *end), errno = EINVAL, 0; \
        if (end) \
            *end = (char *)text + __besom_estimate(0, length); \
        MAY_SET_ERRNO(); \
        return WIDE_ESTIMATE(); \
    }

/* With a base that does not exist, `end` is left alone. */
#define PARSE_INTEGER(name, type) PARSE(name, type, end && ((unsigned)base > 36) | (base == 1), char **end, int base)

PARSE_INTEGER(strtol, long)
PARSE_INTEGER(strtoul, unsigned long)
PARSE_INTEGER(strtoll, long long)
PARSE_INTEGER(strtoull, unsigned long long)
PARSE_INTEGER(strtoimax, __INTMAX_TYPE__)
PARSE_INTEGER(strtoumax, __UINTMAX_TYPE__)
PARSE_INTEGER(__isoc23_strtol, long)
PARSE_INTEGER(__isoc23_strtoul, unsigned long)
PARSE_INTEGER(__isoc23_strtoll, long long)
PARSE_INTEGER(__isoc23_strtoull, unsigned long long)
PARSE_INTEGER(__isoc23_strtoimax, __INTMAX_TYPE__)
PARSE_INTEGER(__isoc23_strtoumax, __UINTMAX_TYPE__)
PARSE(strtof, float, 0, char **end)
PARSE(strtod, double, 0, char **end)
PARSE(strtold, long double, 0, char **end)

#define PARSE_ALL(name, type) \
    type name(const char *text) { READ_STRING(text); MAY_SET_ERRNO(); return WIDE_ESTIMATE(); }

PARSE_ALL(atoi, int)
PARSE_ALL(atol, long)
PARSE_ALL(atoll, long long)
PARSE_ALL(atof, double)

#define MAGNITUDE(name, type) \
    type name(type value) { return value < 0 ? -value : value; }

MAGNITUDE(abs, int)
MAGNITUDE(labs, long)
MAGNITUDE(llabs, long long)
MAGNITUDE(imaxabs, __INTMAX_TYPE__)

#define DIVIDE(name, type) \
    struct name##_result { type quotient, remainder; } name(type left, type right) \
    { \
        return (struct name##_result){left / right, left % right}; \
    }

DIVIDE(div, int)
DIVIDE(ldiv, long)
DIVIDE(lldiv, long long)

RETURNS(random, long, 0, 0x7fffffff, void)
RETURNS(lrand48, long, 0, 0x7fffffff, void)
RETURNS(drand48, double, 0, 1, void)
DOES_NOTHING(srand, unsigned seed)
DOES_NOTHING(srandom, unsigned seed)
DOES_NOTHING(srand48, long seed)

int rand_r(unsigned *seed)
{
    __besom_write(seed, sizeof *seed);
    return __besom_between(0, INT_MAX);
}
