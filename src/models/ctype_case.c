/* The tables that the tolower and toupper macros of glibc index, from -128, in the "C" locale. */
#include "prelude.h"

#define TWO(first) first, first + 1
#define SIX(first) TWO(first), TWO(first + 2), TWO(first + 4)
#define LETTERS(first) SIX(first), SIX(first + 6), SIX(first + 12), SIX(first + 18), TWO(first + 24)
#define ROW(first) LETTERS(first), SIX(first + 26)
#define HIGH ROW(128), ROW(160), ROW(192), ROW(224)

/* A negative `char` maps to its unsigned value, but for EOF. */
#define CASE_TABLE(name, letter_a) \
    const int *const *name(void) \
    { \
        static const int values[384] = { \
            HIGH, ROW(0), ROW(32), '@', LETTERS(letter_a), SIX('['), LETTERS(letter_a), TWO('{'), TWO('}'), 127, \
            HIGH, [127] = -1, \
        }; \
        static const int *const table = values + 128; \
        return &table; \
    }

CASE_TABLE(__ctype_tolower_loc, 'a')
CASE_TABLE(__ctype_toupper_loc, 'A')
