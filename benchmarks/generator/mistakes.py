"""Plants one mistake in a program. Whether it really faults is left to the oracle."""

import re
from random import Random

from .program import is_function, is_unseen

MISTAKES = re.compile(r"«([^»]*)»")
# A whole statement that is a call or a store. Variables are left alone: the oracle cannot see a read of an unset one.
EFFECT = re.compile(r" +(?!va_|TENFOLD)(\w+\(.*\)|[^ ]*(->|\*|\.|\[)[^ ]* = .*);$")


def tidy(definition: str) -> str:
    return "\n".join(line.rstrip() for line in definition.splitlines() if line.strip())


def without_mistakes(text: str) -> str:
    return MISTAKES.sub(lambda place: place[1].split("¦")[0], text)


def masked(draft: str) -> str:
    """The same lines, of which none in a place for a mistake looks like a statement."""
    return MISTAKES.sub(lambda place: re.sub(r"[ ;]", "_", place[0]), draft)


def effects(definitions: dict[str, str], used: list[str]) -> list[tuple[str, int]]:
    """The lines that may be edited, by function. A hidden body must stay within Besom's assumptions."""
    return [
        (name, index)
        for name in used
        if is_function(definitions[name]) and not is_unseen(name) and name != "main"
        for index, line in enumerate(definitions[name].splitlines())
        if EFFECT.match(line)
    ]


def plant_marked(random: Random, drafts: dict[str, str], used: list[str]) -> dict[str, str]:
    name, place = random.choice([(name, place) for name in used for place in MISTAKES.finditer(drafts[name])])
    wrong = random.choice(place[1].split("¦")[1:])
    return {name: tidy(without_mistakes(drafts[name][: place.start()] + wrong + drafts[name][place.end() :]))}


def plant_blindly(random: Random, definitions: dict[str, str], used: list[str]) -> dict[str, str]:
    """Drops, repeats or delays a statement, which makes mistakes that no template foresees."""
    name, index = random.choice(effects(definitions, used))
    lines = definitions[name].splitlines()
    line, following = lines[index : index + 2]
    edits = [[following], [line, line, following]]
    if EFFECT.match(following):
        edits += [[following, line]] * 2
    lines[index : index + 2] = random.choice(edits)
    return {name: "\n".join(lines)}
