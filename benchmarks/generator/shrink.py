"""Makes a failing program smaller, a statement or a block at a time."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from .program import Program, is_function, name_of


def indentation(line: str) -> int:
    return len(line) - len(line.lstrip())


def replacements(lines: list[str], start: int) -> Iterator[list[str]]:
    """The function without the statement at `start`, and with each of that statement's branches in its place."""
    line = lines[start]
    if line.endswith(";"):
        yield lines[:start] + lines[start + 1 :]
    elif line.endswith("{") and not line.lstrip().startswith("}"):
        braces = [start]
        while lines[braces[-1]].endswith("{"):
            later = range(braces[-1] + 1, len(lines))
            braces.append(next(index for index in later if indentation(lines[index]) <= indentation(line)))
        branches = [lines[opening + 1 : closing] for opening, closing in pairwise(braces)]
        for kept in [[], *branches]:
            yield lines[:start] + [inner.removeprefix("    ") for inner in kept] + lines[braces[-1] + 1 :]


def shrink_function(program: Program, name: str, still_fails: Callable[[Program], bool]) -> Program:
    named = {name_of(definition): definition for definition in program.definitions}
    if name not in named:
        return program
    # From the end, so that uses go before their declarations.
    for start in range(named[name].count("\n") - 1, 1, -1):
        for lines in replacements(named[name].splitlines(), start):
            edited = named | {name: "\n".join(lines)}
            if still_fails(Program.of(edited.values())):
                named = edited
                break
    return Program.of(named.values())


def shrink(program: Program, still_fails: Callable[[Program], bool]) -> Program:
    while True:
        before = program
        # Callers come last, and cutting them first drops whole functions.
        for definition in reversed(before.definitions):
            if is_function(definition) and not program.hides(name_of(definition)):
                program = shrink_function(program, name_of(definition), still_fails)
        if program == before:
            return program
