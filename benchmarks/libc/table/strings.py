"""<string.h> and <strings.h>."""

from ..draw import Draw, Row
from ..parts import FREES, STRING, Before, Buffer, Flaw, Form, Named, Part, Record, data, edited, out, text


def within(contents: bytes, limit: int) -> Buffer:
    """A string that needs no terminator if it fills the limit."""
    return data((contents + b"\0")[:limit])


def overlapping(d: Draw) -> list[Part]:
    return [Named("area", Buffer(d.raw(d.n + 3))), f"area + {d.upto(3)}", f"area + {d.upto(3)}", d.n]


def up_to_match(d: Draw) -> list[Part]:
    """`memchr` stops at the first match, so the size may exceed the block."""
    return [data(d.raw(d.n) + bytes([d.c % 256])), d.c, d.one(d.n + 1 + d.m, "SIZE_MAX")]


OVERLAP = Flaw("the ranges may overlap")

ROWS = [
    Row("strlen", lambda d: [text(d.s)]),
    Row("strnlen", lambda d: [within(d.s, d.n), d.n]),
    Row("strdup", lambda d: [text(d.s), STRING, FREES]),
    Row("strndup", lambda d: [within(d.s, d.n), d.n, STRING, FREES]),
    Row("memcpy memmove mempcpy", lambda d: [out(d.n), data(d.raw(d.n)), d.n]),
    Row("memmove", overlapping),
    Row("memcpy", lambda d: [*overlapping(d), OVERLAP]),
    Row("bcopy", lambda d: [data(d.raw(d.n)), out(d.n), d.n]),
    Row("memset", lambda d: [out(d.n), d.c, d.n]),
    Row("bzero explicit_bzero", lambda d: [out(d.n), d.n]),
    Row("strcpy stpcpy", lambda d: [out(len(d.s) + 1), text(d.s)]),
    Row("strcpy strcat", lambda d: [edited(d.s + b"a", 20), "a0 + 1", OVERLAP]),
    Row("strncpy stpncpy", lambda d: [out(d.n), within(d.s, d.n), d.n]),
    Row("strcat", lambda d: [edited(d.t, len(d.s)), text(d.s)]),
    Row("strncat", lambda d: [edited(d.t, min(len(d.s), d.n)), within(d.s, d.n), d.n]),
    Row("__memcpy_chk __memmove_chk __mempcpy_chk", lambda d: [out(d.n), data(d.raw(d.n)), d.n, d.n]),
    Row("__memset_chk", lambda d: [out(d.n), d.c, d.n, d.n]),
    Row("__explicit_bzero_chk", lambda d: [out(d.n), d.n, d.n]),
    Row("__strcpy_chk __stpcpy_chk", lambda d: [out(len(d.s) + 1), text(d.s), len(d.s) + 1]),
    Row("__strncpy_chk __stpncpy_chk", lambda d: [out(d.n), within(d.s, d.n), d.n, d.n]),
    Row("__strcat_chk", lambda d: [edited(d.t, len(d.s)), text(d.s), "SIZE_MAX"]),
    Row("__strncat_chk", lambda d: [edited(d.t, min(len(d.s), d.n)), within(d.s, d.n), d.n, "SIZE_MAX"]),
    Row("memcmp bcmp", lambda d: [data((d.s + bytes(17))[: d.n]), data((d.t + bytes(17))[: d.n]), d.n]),
    Row("strcmp strcasecmp strcoll strverscmp", lambda d: [text(d.s), text(d.pick(d.t, d.t, d.s.swapcase()))]),
    Row("strncmp strncasecmp", lambda d: [within(d.s, d.n), within(d.t, d.n), d.n], 2),
    Row("strxfrm", lambda d: [out(d.n), text(d.s), d.n]),
    Row("strchr strrchr index rindex strchrnul", lambda d: [text(d.s), d.c]),
    Row("memchr memrchr", lambda d: [data(d.raw(d.n)), d.c, d.n]),
    Row("memchr", up_to_match),
    Row("rawmemchr", lambda d: [text(d.s), d.pick(0, *d.s)]),
    Row("memccpy", lambda d: [out(d.n), data(d.raw(d.n)), d.c, d.n]),
    Row("strerror_r", lambda d: [d.pick(2, 9999), out(d.n + 1), d.n + 1, Form("strlen({}) > 0")]),
    Row("memmem", lambda d: [data(d.s), len(d.s), data(d.t), len(d.t)]),
    Row("strstr strcasestr strpbrk strspn strcspn", lambda d: [text(d.s), text(d.t)]),
    Row("strtok", lambda d: [edited(d.s), text(d.letters(d.upto(2)))]),
    Row("strtok", lambda d: [Named("line", edited(d.s)), "NULL", text(d.letters(1)), Before("strtok(line, a1)")]),
    Row("strtok_r", lambda d: [edited(d.s), text(d.letters(d.upto(2))), Record("char *")]),
    Row("strtok_r", lambda d: [Named("line", edited(d.s)), "NULL", text(d.letters(1)), Record("char *", "line")]),
    Row("strsep", lambda d: [Named("line", edited(d.s)), Record("char *", d.pick("line", "line", "0")), text(d.t)]),
]
