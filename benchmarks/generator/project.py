"""A project of any size, made of generated programs without mistakes."""

from pathlib import Path

from harness.database import Compilation, write_database

from .generate import heap_program
from .program import PRELUDE

PROGRAMS_PER_FILE = 2
# Files repeat these, under new names, so that a larger project is no harder for its size.
DISTINCT_PROGRAMS = 100


def write_project(folder: Path, file_count: int) -> None:
    """The files call each other as the nodes of a binary tree do."""
    programs = [heap_program(seed) for seed in range(DISTINCT_PROGRAMS)]
    compilations = []
    for index in range(file_count):
        own = range(index * PROGRAMS_PER_FILE, (index + 1) * PROGRAMS_PER_FILE)
        children = [f"module_{child}" for child in (2 * index + 1, 2 * index + 2) if child < file_count]
        parts = [PRELUDE, *(f"void {child}(void);" for child in children)]
        parts += [programs[it % DISTINCT_PROGRAMS].renamed(str(it), f"program_{it}") for it in own]
        calls = "".join(f"    {callee}();\n" for callee in [*(f"program_{it}" for it in own), *children])
        file = folder / f"module_{index}.c"
        file.write_text("\n".join([*parts, f"void module_{index}(void)\n{{\n{calls}}}\n"]))
        compilations.append(Compilation(folder, file, "cc", ()))
    write_database(folder, compilations)
