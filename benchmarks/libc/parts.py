"""What a row of the table is made of: arguments, and the statements around the call.

In the C text, the arguments are `a0`, `a1` and so on, and the result is `r`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Buffer:
    """Exactly as many bytes as the manual asks for. All of them are compared after the call."""

    contents: bytes
    unit: str = "char"
    # An input is compared only if the real call changed it.
    is_input: bool = False
    # Whether the analyzed call may be made before the contents are known.
    is_drawn: bool = False


@dataclass(frozen=True)
class Record:
    """An object of a C type. Without an initializer it holds a pattern."""

    type: str
    initializer: str | None = None
    # A program has no business with the bytes, so they are not compared.
    is_opaque: bool = False


@dataclass(frozen=True)
class Handle:
    """What `opening` gives, such as a stream. It is closed at the end, unless the call or the row does that."""

    opening: str
    closer: str
    is_consumed: bool = False


@dataclass(frozen=True)
class Descriptor:
    """Made by a function of fixtures.h. Besom sees only a number."""

    making: str


# A string is a C expression.
Argument = Buffer | Record | Handle | Descriptor | int | str


@dataclass(frozen=True)
class Named:
    """Set up like an argument, but not passed."""

    name: str
    value: Argument


@dataclass(frozen=True)
class Listed:
    """The arguments from here on are passed as a `va_list`."""


@dataclass(frozen=True)
class Before:
    statement: str


@dataclass(frozen=True)
class World:
    """Prepares what Besom cannot know, such as files and standard input."""

    statement: str


@dataclass(frozen=True)
class Form:
    """The expression around the call, which stands at `{}`."""

    text: str


@dataclass(frozen=True)
class See:
    """Records more of the outcome, with the `SEE` macros of native.h."""

    statement: str


@dataclass(frozen=True)
class Then:
    """Uses the result. It must suit every result that the manual allows."""

    statement: str


@dataclass(frozen=True)
class Release:
    """Gives back what the call allocated. `owns` tells whether there is any, where the heap's size does not."""

    statement: str
    owns: str = "0"


@dataclass(frozen=True)
class Flaw:
    """The case breaks a rule of the manual or of docs/models.md, so a finding is right even if the run is lucky."""

    rule: str


Part = Argument | Named | Listed | Before | World | Form | See | Then | Release | Flaw | None


def literal(contents: bytes) -> str:
    plain = b" %+,-./:=_[]*^#$"
    return '"' + "".join(chr(b) if bytes([b]).isalnum() or b in plain else f"\\{b:03o}" for b in contents) + '"'


def out(count: int, unit: str = "char") -> Buffer:
    return Buffer(b"U" * count * (1 if unit == "char" else 4), unit)


def data(contents: bytes) -> Buffer:
    return Buffer(contents, is_input=True, is_drawn=True)


def text(contents: bytes) -> Buffer:
    return data(contents + b"\0")


def fixed(contents: str) -> Buffer:
    """A string that programs have as a constant, such as a format or a mode."""
    return Buffer(contents.encode() + b"\0", is_input=True)


def edited(contents: bytes, room: int = 0) -> Buffer:
    """A string that the call may change, with room after it."""
    return Buffer(contents + b"\0" + b"U" * room, is_drawn=True)


def opaque(type: str, initializer: str | None = "{0}") -> Record:
    return Record(type, initializer, is_opaque=True)


def heap(size: int, is_consumed: bool = True) -> Handle:
    return Handle(f"filled(malloc({size}), {size})", "free", is_consumed)


FREES = Release("free(r)")
STRING = See("if (r) SEE_STRING(r)")
