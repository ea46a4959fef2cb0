"""Turns templates into definitions.

A template is C with five additions:

    name@           a top-level name, which gets the number of its instance
    $WORD           a parameter of the instance
    ⟨one‖another⟩   variants that are all right
    «right¦wrong»   a place for a mistake; there may be several wrong versions
    // or           a line that parts the templates of one file

Writable globals are named `global_…` and start as zeroes. Besom does not see the body of a function `unseen_…`.
"""

import re
from functools import cache
from pathlib import Path
from random import Random
from string import Template, ascii_lowercase

from .program import name_of

TEMPLATES = Path(__file__).parent / "templates"
VARIANTS = re.compile(r"⟨([^⟩]*)⟩")

DISGUISES = [("^ 0x5a5a", "^ 0x5a5a"), ("+ 40", "- 40"), ("| 1", "& ~(uintptr_t)1"), ("^ -1", "^ -1")]
# A conversion, its argument, and how many characters they make.
NUMBERS = [
    ("%d", "rand() % 12", 2),
    ("%d", "-1 - rand() % 3", 2),
    ("%x", "255 + rand() % 2", 3),
    ("%+d", "10", 3),
    ("%#x", "1 + rand() % 3", 3),
    ("%.3d", "-7", 4),
    ("%02hhx", "(char)-1", 2),
    ("%hhd", "(unsigned char)130", 4),
    ("%hd", "(unsigned short)40000", 6),
    ("%lu", "1000UL", 4),
]


@cache
def templates(pattern: str) -> list[str]:
    files = sorted(TEMPLATES.glob(pattern))
    return [text for path in files for text in path.read_text(encoding="utf-8").split("\n// or\n")]


class Builder:
    def __init__(self, random: Random, common: dict[str, str]) -> None:
        self.random = random
        self.common = common
        self.definitions: dict[str, str] = {}
        self.instances = 0

    def pick(self, pattern: str) -> str:
        return self.random.choice(templates(pattern))

    def instantiate(self, texts: list[str], inner: int = 0) -> int:
        """Of two definitions with one name, the first counts."""
        self.instances += 1
        parameters = self.common | self.parameters() | {"INNER": f"_{inner}"}
        for text in texts:
            self.define(Template(text).substitute(parameters), self.instances)
        return self.instances

    def define(self, text: str, instance: int) -> None:
        for definition in text.replace("@", f"_{instance}").strip().split("\n\n"):
            chosen = VARIANTS.sub(lambda variants: self.random.choice(variants[1].split("‖")), definition)
            self.definitions.setdefault(name_of(chosen), chosen)

    def parameters(self) -> dict[str, str]:
        choose = self.random.choice
        fields = ["int value;", "struct payload@ payload;", choose(["", "long spare;", "char flags[3];"])]
        self.random.shuffle(fields)
        link_position = self.random.randint(0, len(fields))
        hide, reveal = choose(DISGUISES)
        return {
            "BEFORE": "\n    ".join(fields[:link_position]),
            "AFTER": "\n    ".join(fields[link_position:]),
            "TEST": choose(["rand()", "node->value", "node->value == 0"]),
            "SMALL": str(self.random.randint(2, 5)),
            "POWER": choose(["16", "32", "64"]),
            "INTEGER": choose(["char", "short", "int", "long"]),
            "HIDE": hide,
            "REVEAL": reveal,
        }


def text_parameters(random: Random) -> dict[str, str]:
    """A buffer's size, and contents that just fit."""
    conversion, number, width = random.choice(NUMBERS)
    size = random.randint(max(5, width + 1), 12)
    return {
        "SIZE": str(size),
        "LENGTH": str(size - 1),
        "FITS": ascii_lowercase[: size - 1],
        "NUMBER_FORMAT": conversion,
        "NUMBER": number,
        "NUMBER_WIDTH": str(width),
    }
