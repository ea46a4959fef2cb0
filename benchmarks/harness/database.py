"""Compilation databases, and their commands as Clang takes them."""

import json
import re
import shlex
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .tools import CLANG, Failure, run

DATABASE = "compile_commands.json"


@dataclass(frozen=True)
class Compilation:
    directory: Path
    file: Path
    compiler: str
    # Without the input and the output.
    flags: tuple[str, ...]

    def clang(self, *action: str) -> list[str]:
        """A command that writes nothing into the project."""
        flags = [flag for flag in self.flags if not flag.startswith(("-W", "-MD", "-MMD"))]
        rejected = rejected_by_clang(tuple(flag for flag in flags if flag.startswith(("-f", "-m"))))
        return [CLANG, *(flag for flag in flags if flag not in rejected), "-Wno-everything", *action, str(self.file)]


@cache
def rejected_by_clang(flags: tuple[str, ...]) -> frozenset[str]:
    errors = run([CLANG, *flags, "-w", "-fsyntax-only", "-xc", "/dev/null"], accepted=(0, 1)).stderr
    return frozenset(re.findall(r"error: (?:unknown argument|unsupported option):? '([^']+)'", errors))


def read_database(folder: Path) -> list[Compilation]:
    """The C files, each with its first command."""
    try:
        entries = json.loads((folder / DATABASE).read_text())
    except (OSError, json.JSONDecodeError) as error:
        raise Failure(f"cannot read {folder / DATABASE}: {error}") from error
    compilations: dict[Path, Compilation] = {}
    for entry in entries:
        directory = Path(entry["directory"])
        file = (directory / entry["file"]).resolve()
        compiler, *words = entry.get("arguments") or shlex.split(entry["command"])
        flags = tuple(
            word
            for previous, word in zip(["", *words], words, strict=False)
            if word not in ("-c", "-o") and previous != "-o" and not word.endswith(file.name)
        )
        if file.suffix == ".c":
            compilations.setdefault(file, Compilation(directory, file, compiler, flags))
    return list(compilations.values())


def write_database(folder: Path, compilations: list[Compilation]) -> None:
    entries = [
        {
            "directory": str(it.directory),
            "file": str(it.file),
            "arguments": [it.compiler, *it.flags, "-c", str(it.file)],
        }
        for it in compilations
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / DATABASE).write_text(json.dumps(entries, indent=1))
