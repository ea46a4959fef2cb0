/* <ctype.h> in the "C" locale, with the table that the macros of glibc index. */
#include "prelude.h"

enum {
    BLANK = 0x1, CONTROL = 0x2, PUNCTUATION = 0x4, ALPHANUMERIC = 0x8, UPPER = 0x100, LOWER = 0x200,
    ALPHABETIC = 0x400, DIGIT = 0x800, HEXADECIMAL = 0x1000, SPACE = 0x2000, PRINTABLE = 0x4000, GRAPHIC = 0x8000,
    MARK = PRINTABLE | GRAPHIC | PUNCTUATION,
    LETTER = PRINTABLE | GRAPHIC | ALPHANUMERIC | ALPHABETIC,
    NUMERAL = PRINTABLE | GRAPHIC | ALPHANUMERIC | DIGIT | HEXADECIMAL,
};

/* Indices start at -128, for a signed `char`. */
#define FROM(first, last) [128 + (first) ... 128 + (last)]

static const unsigned short classes[384] = {
    FROM(0, 8) = CONTROL,
    FROM('\t', '\t') = CONTROL | SPACE | BLANK,
    FROM('\n', '\r') = CONTROL | SPACE,
    FROM(14, 31) = CONTROL,
    FROM(' ', ' ') = PRINTABLE | SPACE | BLANK,
    FROM('!', '/') = MARK,
    FROM('0', '9') = NUMERAL,
    FROM(':', '@') = MARK,
    FROM('A', 'F') = LETTER | UPPER | HEXADECIMAL,
    FROM('G', 'Z') = LETTER | UPPER,
    FROM('[', '`') = MARK,
    FROM('a', 'f') = LETTER | LOWER | HEXADECIMAL,
    FROM('g', 'z') = LETTER | LOWER,
    FROM('{', '~') = MARK,
    FROM(127, 127) = CONTROL,
};

const unsigned short *const *__ctype_b_loc(void)
{
    static const unsigned short *const table = classes + 128;
    return &table;
}

#define CLASS(name, bit) \
    int name(int character) { return classes[128 + character] & bit; }

CLASS(isalnum, ALPHANUMERIC)
CLASS(isalpha, ALPHABETIC)
CLASS(isblank, BLANK)
CLASS(iscntrl, CONTROL)
CLASS(isdigit, DIGIT)
CLASS(isgraph, GRAPHIC)
CLASS(islower, LOWER)
CLASS(isprint, PRINTABLE)
CLASS(ispunct, PUNCTUATION)
CLASS(isspace, SPACE)
CLASS(isupper, UPPER)
CLASS(isxdigit, HEXADECIMAL)

/* As in glibc's tables, a negative `char` other than EOF becomes its unsigned value. */
#define UNSIGNED(character) ((character) + 256 * ((unsigned)(character) + 128 < 127))

int tolower(int character)
{
    return UNSIGNED(character) + 32 * ((unsigned)character - 'A' < 26);
}

int toupper(int character)
{
    return UNSIGNED(character) - 32 * ((unsigned)character - 'a' < 26);
}

int isascii(int character)
{
    return (unsigned)character < 128;
}

int toascii(int character)
{
    return character & 127;
}
