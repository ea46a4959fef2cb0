"""Runs cases against the real glibc."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from harness.tools import CLANG, Failure, output_of

from .case import Case

HERE = Path(__file__).parent
FLAGS = ["-O0", "-fno-builtin", "-w", f"-I{HERE}"]
BUILDS = {"plain": [], "sanitized": ["-fsanitize=address", "-fsanitize-address-outline-instrumentation"]}


class Ending(Enum):
    RETURNS = "returns"
    EXITS = "exits"
    FAULTS = "faults"
    # It hung, or its outcome could not be read.
    BROKEN = "broken"


@dataclass(frozen=True)
class Run:
    ending: Ending
    # C conditions that held after the call.
    outcome: list[str]
    # Whether the case's release gave memory back.
    has_released: bool


def ending_of(lines: list[str]) -> Ending:
    if lines[-1] == "end hung" or "observing" in lines and "observed" not in lines:
        return Ending.BROKEN
    if lines[-1] == "end faulted":
        return Ending.FAULTS
    return Ending.RETURNS if "returned" in lines else Ending.EXITS


def combined(plain: list[str], sanitized: list[str]) -> Run:
    endings = [ending_of(plain), ending_of(sanitized)]
    ending = next((worse for worse in (Ending.FAULTS, Ending.BROKEN) if worse in endings), endings[0])
    outcome = [line.removeprefix("holds ") for line in plain if line.startswith("holds ")]
    return Run(ending, outcome, "released" in sanitized)


class Native:
    def __init__(self, folder: Path) -> None:
        self.objects: dict[str, list[Path]] = {}
        for build, flags in BUILDS.items():
            (folder / build).mkdir()
            output_of([CLANG, *FLAGS, *flags, "-c", HERE / "runner.c", HERE / "fixtures.c"], folder / build)
            self.objects[build] = sorted((folder / build).iterdir())

    def run(self, cases: Sequence[Case]) -> list[Run]:
        names = [f"case_{index}" for index in range(len(cases))]
        functions = "\n".join(case.source(name) + case.wrapper(name) for case, name in zip(cases, names, strict=True))
        text = f'#include "native.h"\n{functions}\nvoid (*const cases[])(void) = {{{", ".join(names)}, 0}};\n'
        plain, sanitized = (self.reports(text, build) for build in BUILDS)
        if not len(plain) == len(sanitized) == len(cases):
            raise Failure("a native run did not report on every case")
        return list(map(combined, plain, sanitized))

    def reports(self, text: str, build: str) -> list[list[str]]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "cases.c").write_text(text)
            output_of([CLANG, *FLAGS, *BUILDS[build], "cases.c", *self.objects[build], "-lm", "-o", "cases"], folder)
            lines = output_of(["env", "-i", "SET=value", "TZ=CET-1CEST", "./cases"], folder).splitlines()
        ends = [index + 1 for index, line in enumerate(lines) if line.startswith("end ")]
        return [lines[start:end] for start, end in zip([0, *ends], ends, strict=False)]
