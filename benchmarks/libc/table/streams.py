"""<stdio.h> without its formats."""

from ..draw import FILES, Draw, Row
from ..parts import (
    Before,
    Flaw,
    Handle,
    Named,
    Part,
    Record,
    Release,
    See,
    Then,
    data,
    fixed,
    heap,
    opaque,
    out,
    text,
)

CLOSES = Release("if (r) fclose(r)")
FLAGS = See("SEE(feof(a0)); SEE(ferror(a0))")
STATE = " ".join(f"{name} {name}_unlocked" for name in ("feof", "ferror", "fileno", "clearerr", "fflush"))


def mode(d: Draw) -> Part:
    return d.word("r", "r", "w", "a+", "q")


def worn(d: Draw) -> list[Part]:
    """A stream that may have met its end or an error."""
    return [d.stream(), d.one(None, Before("fgetc(a0)"), Before("fputc(1, a0)"))]


def line(d: Draw, *delimiter: Part) -> list[Part]:
    capacity = d.pick(0, d.n + 1, 64)
    return [
        Named("old", heap(capacity) if capacity else "NULL"),
        *(Record("char *", "old"), Record("size_t", str(capacity or d.pick(0, 50))), *delimiter, d.stream()),
        See("if (r > 0) SEE_BLOCK(*a0, r + 1, 1)"),
        Then("if (r > 0) (*a0)[*a1 - 1] = 0"),
        Release("free(*a0)"),
    ]


def lying_line(d: Draw) -> list[Part]:
    parts: list[Part] = [Named("old", heap(2)), Record("char *", "old"), Record("size_t", "400"), d.stream("r")]
    return [*parts, Release("free(*a0)"), Flaw("the capacity is overstated")]


def buffered(d: Draw, size: int, *rest: Part) -> list[Part]:
    """The stream fills its buffer only later."""
    filling = Then(f'fprintf(a0, "%{size - 1}d", 1); fputs("ab", a0); fputs("cd", a0); fclose(a0)')
    return [d.stream("w", is_consumed=True), d.maybe(opaque(f"char[{size}]")), *rest, filling]


def items(d: Draw) -> tuple[int, int]:
    return d.pick(0, 1, 1, 2, 3), d.n


def read_items(d: Draw, is_checked: bool = False) -> list[Part]:
    size, count = items(d)
    return [out(size * count), size * count if is_checked else None, size, count, d.stream()]


def write_items(d: Draw) -> list[Part]:
    size, count = items(d)
    return [data(d.raw(size * count)), size, count, d.stream()]


ROWS = [
    Row("fopen fopen64", lambda d: [FILES, d.path("file"), mode(d), CLOSES]),
    Row("fdopen", lambda d: [d.descriptor(), mode(d), CLOSES]),
    Row("tmpfile tmpfile64", lambda d: [CLOSES]),
    Row(
        "freopen freopen64",
        lambda d: [FILES, d.maybe(d.path("file")), mode(d), d.stream(is_consumed=True), Then("if (r) fclose(r)")],
    ),
    Row("popen", lambda d: [fixed("exit 3 #"), d.word("r", "w", "q"), Release("if (r) pclose(r)")]),
    Row("pclose", lambda d: [Handle(f'popen("exit {d.pick(0, 3, 255)}", "r")', "pclose", is_consumed=True)]),
    Row("fclose", lambda d: [d.stream(is_consumed=True)]),
    Row("getchar getchar_unlocked", lambda d: [d.standard_input()]),
    Row("getc fgetc _IO_getc getc_unlocked fgetc_unlocked", lambda d: [d.stream(), FLAGS]),
    Row("ungetc", lambda d: [d.c, d.stream()]),
    Row("fread fread_unlocked", read_items),
    Row("__fread_chk __fread_unlocked_chk", lambda d: read_items(d, is_checked=True)),
    Row("fgets fgets_unlocked", lambda d: [out(d.n), d.n, d.stream()], 2),
    Row("__fgets_chk __fgets_unlocked_chk", lambda d: [out(d.n), d.n, d.n, d.stream()]),
    Row("gets", lambda d: [d.standard_input(), out(d.n), Flaw("any line may be too long")]),
    Row("getline", line, 2),
    Row("getline", lying_line),
    Row("getdelim __getdelim", lambda d: line(d, d.c)),
    Row("putchar putchar_unlocked", lambda d: [d.c]),
    Row("putc fputc _IO_putc putc_unlocked fputc_unlocked", lambda d: [d.c, d.stream()]),
    Row("puts", lambda d: [text(d.s)]),
    Row("perror", lambda d: [d.maybe(text(d.s))]),
    Row("fputs fputs_unlocked", lambda d: [text(d.s), d.stream()]),
    Row("fwrite fwrite_unlocked", write_items),
    Row("fwrite fread", lambda d: [out(1), 0, "SIZE_MAX", d.stream()]),
    Row("fseek fseeko fseeko64", lambda d: [d.stream(), d.pick(d.n, -1), d.pick(0, 1, 2, 9)]),
    Row(f"ftell ftello ftello64 __fpending rewind setlinebuf flockfile ftrylockfile {STATE}", worn),
    Row("fflush", lambda d: ["NULL"]),
    Row("funlockfile", lambda d: [d.stream(), Before("flockfile(a0)")]),
    Row("fgetpos fgetpos64", lambda d: [d.stream(), opaque("fpos_t", None)]),
    Row("fsetpos fsetpos64", lambda d: [d.stream(), opaque("fpos_t")]),
    Row("setbuf", lambda d: buffered(d, 8192)),
    Row("setbuffer", lambda d: buffered(d, 256, 256)),
    Row("setvbuf", lambda d: buffered(d, 256, d.pick("_IOFBF", "_IOFBF", "_IOLBF", "9"), 256)),
]
