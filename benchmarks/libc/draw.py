"""The random values of one case, and the rows that use them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import TypeVar

from .parts import Buffer, Descriptor, Handle, Part, World, fixed, literal

T = TypeVar("T")

SIZES = [0, 1, 1, 2, 3, 4, 5, 7, 8, 9, 12, 16, 17]
# Few letters, so that searches and comparisons often succeed.
ALPHABETS = [b"ab", b"abAB", b"ab, ", b"a1/.\n", b"a\x80\xff\x01"]


class Draw:
    """`n` and `m` are sizes, `s` and `t` strings without their terminator, and `c` is a character."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.alphabet = self.pick(*ALPHABETS)
        self.n, self.m = self.pick(*SIZES), self.pick(*SIZES)
        self.s = self.letters(self.pick(*SIZES))
        start = self.upto(len(self.s))
        self.t = self.pick(self.s, self.s[:start], self.s[start : start + 2], self.letters(self.upto(3)))
        self.c = self.pick(0, ord("z"), 256 + self.alphabet[0], -1, *self.alphabet)
        self.input = self.pick(b"", self.s, self.s + b"\n" + self.t, self.raw(self.m), self.letters(40))

    def pick(self, *choices: T) -> T:
        return self.random.choice(choices)

    def one(self, *choices: Part) -> Part:
        return self.random.choice(choices)

    def some(self, *choices: Sequence[Part]) -> Sequence[Part]:
        return self.random.choice(choices)

    def maybe(self, part: Part) -> Part:
        """For an argument that may be null."""
        return self.one(part, part, "NULL")

    def upto(self, high: int) -> int:
        return self.random.randint(0, high)

    def letters(self, count: int) -> bytes:
        return bytes(self.random.choices(self.alphabet, k=count))

    def raw(self, count: int) -> bytes:
        return bytes(self.random.choices(self.alphabet * 2 + b"\0", k=count))

    def word(self, *choices: str) -> Buffer:
        return fixed(self.pick(*choices))

    def path(self, *likely: str) -> Buffer:
        """One of the names that `FILES` makes, or one that is missing."""
        return self.word(*likely * 4, "file", "folder", "link", "missing", "")

    def fed(self, fixture: str) -> str:
        return f"{fixture}({literal(self.input)}, {len(self.input)})"

    def descriptor(self, *fixtures: str) -> Descriptor:
        """Mostly one that has `input` to read, and sometimes a closed one."""
        return Descriptor(self.pick(*[self.fed(name) for name in fixtures or ("a_file", "a_socket")] * 4, "-1"))

    def stream(self, *modes: str, is_consumed: bool = False) -> Handle:
        mode = self.pick(*modes or ("r", "r+", "r+", "a"))
        return Handle(f'fopen(WITH_INPUT({self.fed("a_file")}), "{mode}")', "fclose", is_consumed)

    def standard_input(self) -> World:
        return World(f"dup2({self.fed('a_file')}, 0)")


FILES = World("make_files()")
NO_DESCRIPTORS = World("forbid_descriptors()")


@dataclass(frozen=True)
class Row:
    """How to call each of the functions in `names`."""

    names: str
    parts: Callable[[Draw], Sequence[Part]] = lambda _: ()
    # Formats and the like vary in more ways than one draw can show.
    weight: int = 1
