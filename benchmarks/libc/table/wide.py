"""<wchar.h> and <wctype.h>, and the conversions to and from them."""

from ..draw import Draw, Row
from ..parts import FREES, Before, Buffer, Listed, Part, Record, See, World, data, opaque, out, text

CLASSES = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit"


def characters(letters: bytes, is_input: bool = True, room: int = 0) -> Buffer:
    """Some have a zero byte inside, and some are not ASCII."""
    codes = [0x100 if letter == ord("b") else letter for letter in letters]
    return Buffer(b"".join(code.to_bytes(4, "little") for code in codes) + b"UUUU" * room, "wchar_t", is_input)


def wide(letters: bytes) -> Buffer:
    return characters(letters + b"\0")


def within(letters: bytes, limit: int) -> Buffer:
    return characters((letters + b"\0")[:limit])


def room(count: int) -> Buffer:
    return out(count, "wchar_t")


def code(d: Draw) -> int:
    return d.pick(0, 0x100, 0x20AC, 0x1F600, -1, *d.alphabet)


def locale(d: Draw) -> Part:
    return d.one(None, World('setlocale(LC_ALL, "C.UTF-8")'))


def encoded(d: Draw) -> bytes:
    return d.pick(d.s, d.t + "é€".encode(), "😀".encode() + d.t)


def next_character(d: Draw) -> list[Part]:
    # glibc's `mblen` reads one byte even if it is told of none.
    source = (encoded(d) + b"\0")[: d.n or 1]
    return [locale(d), data(source), len(source)]


def printed(d: Draw, middle: Part = None) -> list[Part]:
    format, *arguments = d.some(["x"], ["%d", d.n], ["%ls:%s", wide(d.s), text(d.t)], ["%3lc", code(d)])
    return [wide(str(format).encode()), middle, *arguments]


def scanned(d: Draw) -> list[Part]:
    format, target = d.some(["%d", Record("int")], ["%3ls", room(4)], ["%lc", room(1)], ["%3s", out(4)])
    return [wide(str(format).encode()), target]


STATE = opaque("mbstate_t")

ROWS = [
    Row("wcslen", lambda d: [wide(d.s)]),
    Row("wcsnlen", lambda d: [within(d.s, d.n), d.n]),
    Row("wcsdup", lambda d: [wide(d.s), See("SEE_WIDE(r)"), FREES]),
    Row("wcscpy wcpcpy", lambda d: [room(len(d.s) + 1), wide(d.s)]),
    Row("wcsncpy wcpncpy", lambda d: [room(d.n), within(d.s, d.n), d.n]),
    Row("wcscat", lambda d: [characters(d.t + b"\0", False, len(d.s)), wide(d.s)]),
    Row("wcsncat", lambda d: [characters(d.t + b"\0", False, min(len(d.s), d.n)), within(d.s, d.n), d.n]),
    Row("wcscmp wcscasecmp wcscoll wcsstr wcspbrk wcsspn wcscspn", lambda d: [wide(d.s), wide(d.t)]),
    Row("wcsncmp wcsncasecmp", lambda d: [within(d.s, d.n), within(d.t, d.n), d.n]),
    Row("wcschr wcsrchr", lambda d: [wide(d.s), code(d)]),
    Row("wcstok", lambda d: [characters(d.s + b"\0", False), wide(d.letters(1)), Record("wchar_t *")]),
    Row("wmemcpy wmemmove wmempcpy", lambda d: [room(d.n), characters(d.raw(d.n)), d.n]),
    Row("__wmemcpy_chk __wmemmove_chk", lambda d: [room(d.n), characters(d.raw(d.n)), d.n, d.n]),
    Row("wmemset", lambda d: [room(d.n), code(d), d.n]),
    Row("wmemcmp", lambda d: [characters(d.raw(d.n)), characters(d.raw(d.n)), d.n]),
    Row("wmemchr", lambda d: [characters(d.raw(d.n)), code(d), d.n]),
    Row("wcstol wcstoul wcstoll wcstoull", lambda d: [wide(b"12" + d.t), d.maybe(Record("wchar_t *")), 10]),
    Row("wcstod wcstof wcstold", lambda d: [wide(b"1.5" + d.t), d.maybe(Record("wchar_t *"))]),
    Row(" ".join(f"isw{name}" for name in CLASSES.split()), lambda d: [locale(d), code(d)]),
    Row("towlower towupper wcwidth wctob", lambda d: [locale(d), code(d)]),
    Row("btowc", lambda d: [locale(d), d.c]),
    Row("wcswidth", lambda d: [locale(d), within(d.s, d.n), d.n]),
    Row("mbstowcs", lambda d: [locale(d), d.maybe(room(d.n)), text(encoded(d)), d.n], 2),
    Row("wcstombs", lambda d: [locale(d), d.maybe(out(d.n)), wide(d.s), d.n], 2),
    Row("mblen", next_character),
    Row("mbrlen", lambda d: [*next_character(d), d.maybe(STATE)]),
    Row("mbtowc", lambda d: [d.maybe(room(1)), *next_character(d)]),
    Row("mbrtowc", lambda d: [d.maybe(room(1)), *next_character(d), d.maybe(STATE)]),
    Row("wctomb", lambda d: [locale(d), d.maybe(out(16)), code(d)]),
    Row("wcrtomb", lambda d: [locale(d), d.maybe(out(16)), code(d), d.maybe(STATE)]),
    Row("mbsinit", lambda d: [d.maybe(STATE)]),
    Row("__ctype_get_mb_cur_max", lambda d: [locale(d)]),
    Row("getwchar", lambda d: [locale(d), d.standard_input()]),
    Row("getwc fgetwc", lambda d: [locale(d), d.stream()]),
    Row("putwchar", lambda d: [locale(d), code(d)]),
    Row("putwc fputwc", lambda d: [locale(d), code(d), d.stream()]),
    Row("ungetwc", lambda d: [Before("fgetwc(a1)"), code(d), d.stream("r")]),
    Row("fgetws", lambda d: [locale(d), room(d.n), d.n, d.stream()], 2),
    Row("fputws", lambda d: [locale(d), wide(d.s), d.stream()]),
    Row("fwide", lambda d: [d.stream(), d.upto(2) - 1]),
    Row("wprintf", printed),
    Row("vwprintf", lambda d: printed(d, Listed())),
    Row("fwprintf", lambda d: [d.stream(), *printed(d)]),
    Row("vfwprintf", lambda d: [d.stream(), *printed(d, Listed())]),
    Row("swprintf", lambda d: [room(d.n), d.n, *printed(d)], 2),
    Row("vswprintf", lambda d: [room(d.n), d.n, *printed(d, Listed())]),
    Row("wscanf __isoc99_wscanf", lambda d: [d.standard_input(), *scanned(d)]),
    Row("fwscanf __isoc99_fwscanf", lambda d: [d.stream(), *scanned(d)]),
    Row("swscanf __isoc99_swscanf", lambda d: [wide(d.pick(b"12", d.s)), *scanned(d)]),
]
