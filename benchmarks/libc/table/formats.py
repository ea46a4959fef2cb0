"""The families of printf and scanf."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass

from ..draw import NO_DESCRIPTORS, Draw, Row
from ..parts import Flaw, Listed, Part, Record, Release, See, data, edited, fixed, out, text

INTEGERS = [0, 1, -1, 9, 10, 127, 128, 255, 256, 40000, -32768, 99999, 2**31 - 1, -(2**31) + 1]


@dataclass
class Format:
    text: str
    arguments: list[Part]
    # The same arguments, to measure the output with.
    values: list[object]

    def add(self, directive: str, argument: Part, value: object) -> None:
        self.text += directive
        self.arguments.append(argument)
        self.values.append(value)

    @property
    def length(self) -> int:
        return int(ctypes.CDLL(None).snprintf(None, ctypes.c_size_t(0), self.text.encode(), *self.values))


def add_amount(d: Draw, format: Format, prefix: str) -> int | None:
    amount = d.pick(None, None, None, 0, 1, 2, 5, 12, -3)
    if amount is not None and (amount < 0 or d.upto(3) == 0):
        format.add(f"{prefix}*", amount, amount)
    elif amount is not None and (amount or prefix):
        format.text += f"{prefix}{amount}"
    else:
        return None
    return amount


def add_directive(d: Draw, format: Format) -> None:
    conversion = d.pick(*"ddiuxXosssccpfegan")
    if conversion == "n":
        modifier, type = d.pick(("", "int"), ("hh", "char"), ("h", "short"), ("l", "long"))
        format.add(f"%{modifier}n", Record(type), ctypes.create_string_buffer(8))
        return
    format.text += "%" + d.pick(
        "", "", "-", *([] if conversion in "scp" else ["0", "+", " "]), *"#" * (conversion in "xXofega")
    )
    add_amount(d, format, "")
    precision = None if conversion in "cp" else add_amount(d, format, ".")
    number = d.pick(*INTEGERS)
    if conversion == "s":
        string = d.pick(d.s, d.t)
        # AddressSanitizer takes a precision of 0 for none.
        is_cut = precision is not None and 0 < precision <= len(string)
        format.add("s", data(string[:precision]) if is_cut else text(string), string)
    elif conversion == "c":
        character = d.pick(0, 256, 97, 255)
        format.add("c", character, character)
    elif conversion == "p":
        format.add("p", f"(void *){number}L", ctypes.c_long(number))
    elif conversion in "fega":
        real = d.pick(0.0, -1.5, 123456.789, 1e-300, 1e20)
        if d.upto(5):
            format.add(conversion, repr(real), ctypes.c_double(real))
        else:
            format.add(f"L{conversion}", f"(long double){real!r}", ctypes.c_longdouble(real))
    elif modifier := d.pick("", "", "l", "ll", "z", "j"):
        number *= d.pick(1, 2**32)
        format.add(modifier + conversion, f"{number}L", ctypes.c_long(number))
    else:
        format.add(d.pick("", "", "h", "hh") + conversion, number, number)


def print_format(d: Draw) -> Format:
    format = Format(d.pick("", "", "x", "%%"), [], [])
    for _ in range(d.pick(0, 1, 1, 1, 2, 3)):
        add_directive(d, format)
        format.text += d.pick("", "", ": ")
    return format


Head = Callable[[Draw, int], list[Part]]


def printing(plain: str, listed: str, head: Head, weight: int = 1) -> list[Row]:
    """`head` gives what comes before the format, from the length of the output."""

    def parts(d: Draw, middle: Part) -> list[Part]:
        format = print_format(d)
        return [*head(d, format.length), fixed(format.text), middle, *format.arguments]

    return [Row(plain, lambda d: parts(d, None), weight), Row(listed, lambda d: parts(d, Listed()))]


def conversion(d: Draw) -> tuple[str, bytes, list[Part]]:
    """A directive of scanf, a text that it accepts, and its target."""
    width, word = d.pick(1, 2, 5), d.pick(b"a", b"ab", b"abbabab")
    number = str(d.pick(*INTEGERS)).encode()
    modifier, type = d.pick(("", "int"), ("", "int"), ("hh", "char"), ("h", "short"), ("l", "long"), ("z", "size_t"))
    size, real = d.pick(("", "float"), ("l", "double"), ("L", "long double"))
    choices: list[tuple[str, bytes, list[Part]]] = [
        (f"%{modifier}{d.pick(*'diux')}", number, [Record(type)]),
        (f"%{modifier}d", number, [Record(type)]),
        (f"%{modifier}n", b"", [Record(type)]),
        (f"%{size}f", b"1.5", [Record(real)]),
        (f"%{width}s", word, [out(width + 1)]),
        (f"%{width}[{d.pick('ab', '^,', ']a')}]", word, [out(width + 1)]),
        (f"%{width}c", word, [out(width)]),
        ("%c", b"a", [out(1)]),
        ("%*d", number, []),
        ("%p", b"0x10", [Record("void *")]),
    ]
    return d.pick(*choices)


def scanning(plain: str, listed: str, head: Callable[[Draw], Part], weight: int = 1) -> list[Row]:
    def parts(d: Draw, middle: Part) -> list[Part]:
        conversions = [conversion(d) for _ in range(d.pick(1, 1, 2, 3))]
        separator = d.pick(" ", ",")
        accepted = separator.encode().join(accepted for _, accepted, _ in conversions)
        d.input = d.pick(accepted, accepted, accepted[: d.upto(len(accepted))], d.s)
        format = separator.join(directive for directive, _, _ in conversions)
        return [head(d), fixed(format), middle, *(target for _, _, targets in conversions for target in targets)]

    return [Row(plain, lambda d: parts(d, None), weight), Row(listed, lambda d: parts(d, Listed()))]


def allocated(*level: Part) -> list[Part]:
    return [Record("char *"), *level, See("if (r >= 0) SEE_BLOCK(*a0, r + 1, 1)"), Release("if (r >= 0) free(*a0)")]


def bounded(d: Draw, length: int) -> list[Part]:
    size = d.pick(d.n, length, length + 1, length + 3)
    return [out(size) if size else d.maybe(out(0)), size]


ROWS = [
    *printing("printf", "vprintf", lambda d, length: [], 2),
    *printing("fprintf", "vfprintf", lambda d, length: [d.stream()]),
    *printing("dprintf", "vdprintf", lambda d, length: [d.descriptor()]),
    *printing("sprintf", "vsprintf", lambda d, length: [out(length + d.pick(1, 1, 30))], 10),
    *printing("snprintf", "vsnprintf", bounded, 4),
    *printing("asprintf", "vasprintf", lambda d, length: allocated(), 2),
    *printing("syslog", "vsyslog", lambda d, length: [NO_DESCRIPTORS, "LOG_DEBUG"]),
    *printing("__printf_chk", "__vprintf_chk", lambda d, length: [0]),
    *printing("__fprintf_chk", "__vfprintf_chk", lambda d, length: [d.stream(), 0]),
    *printing("__dprintf_chk", "__vdprintf_chk", lambda d, length: [d.descriptor(), 0]),
    *printing("__sprintf_chk", "__vsprintf_chk", lambda d, length: [out(length + 1), 0, length + 1]),
    *printing("__snprintf_chk", "__vsnprintf_chk", lambda d, length: [*bounded(d, length), 0, "SIZE_MAX"]),
    *printing("__asprintf_chk", "__vasprintf_chk", lambda d, length: allocated(0)),
    *printing("__syslog_chk", "__vsyslog_chk", lambda d, length: [NO_DESCRIPTORS, "LOG_DEBUG", 0]),
    *printing("warn warnx", "vwarn vwarnx", lambda d, length: []),
    *printing("err errx", "verr verrx", lambda d, length: [d.upto(2)]),
    *printing("error", "", lambda d, length: [d.upto(1), d.upto(2)], 2),
    *printing("error_at_line", "", lambda d, length: [d.upto(1), d.upto(2), d.maybe(text(d.t)), d.n], 2),
    Row("warn warnx", lambda d: ["NULL"]),
    Row("sprintf", lambda d: [edited(b"a" + d.t, 60), fixed("x%s"), "a0", Flaw("the ranges overlap")]),
    Row("printf", lambda d: [fixed("%f %s"), "70000", text(d.s), Flaw("an argument has the wrong type")]),
    *scanning("scanf __isoc99_scanf", "vscanf __isoc99_vscanf", Draw.standard_input),
    *scanning("fscanf __isoc99_fscanf", "vfscanf __isoc99_vfscanf", Draw.stream),
    *scanning("sscanf __isoc99_sscanf", "vsscanf __isoc99_vsscanf", lambda d: text(d.input), 4),
    Row("sscanf", lambda d: [text(d.s), fixed("%s"), out(d.n), Flaw("the word may not fit")]),
]
