"""Finds out whether programs fault, by running them under AddressSanitizer."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness.besom import Finding
from harness.cache import Cache
from harness.tools import CLANG, Command, output_of

from .program import EXTRAS, Program, prelude

RUNTIME = Path(__file__).parent / "runtime"
FLAGS = [
    "-DORACLE",
    "-O0",
    "-fno-builtin",
    "-fsanitize=address",
    "-fsanitize-address-outline-instrumentation",
    # Pruning would leave a loop without a branch uncounted.
    "-fsanitize-coverage=bb,trace-pc,no-prune",
    "-ftrivial-auto-var-init=pattern",
    "-Wno-everything",
    "-Werror=implicit-function-declaration",
    # A shrunk program must not start to depend on what the oracle cannot see.
    "-Werror=return-type",
    "-Werror=uninitialized",
]


@dataclass(frozen=True)
class Answer:
    word: str
    # Of the run that faults. In open code it is the entry's argument.
    first_choice: int
    # The findings that runs without a fault do not refute: "leaks", "warnings" or "everything".
    doubts: frozenset[str]

    @staticmethod
    def parse(line: str) -> "Answer":
        word, first_choice, *doubts = line.split()
        return Answer(word, int(first_choice), frozenset(doubts))

    @property
    def faults(self) -> bool:
        return self.word not in ("exhausted", "bounded")

    @property
    def is_exhaustive(self) -> bool:
        return self.word == "exhausted" and "everything" not in self.doubts

    def refutes(self, finding: Finding) -> bool:
        is_doubted = (finding.kind == "memory-leak" and "leaks" in self.doubts) or (
            finding.severity == "warning" and "warnings" in self.doubts
        )
        return self.is_exhaustive and not is_doubted


def batch_text(programs: list[Program]) -> str:
    parts = [prelude(EXTRAS), '#include "redirect.h"']
    entries = []
    for index, program in enumerate(programs):
        body = program.renamed(str(index), f"main_{index}")
        parts.append(re.sub(r"rand\(\)(?: % (\d+))?", lambda call: f"oracle_choose({call[1] or 2})", body))
        variables = "".join(f"{{&{name}, sizeof {name}}}, " for name in sorted(set(re.findall(r"\bglobal_\w+", body))))
        disguises = int("uintptr_t" in body)
        entries.append(f"{{main_{index}, (const struct oracle_global[]){{{variables}{{0}}}}, {disguises}}},")
    return "\n".join([*parts, "const struct oracle_program oracle_programs[] = {", *entries, "{0}};\n"])


class Oracle:
    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        sources = [path.read_text() for path in (Path(__file__), *sorted(RUNTIME.iterdir()))]
        self.version = Cache.key(output_of([CLANG, "--version"]), *sources)
        command: Command = [CLANG, "-O1", "-fno-builtin", "-w", "-r", *sorted(RUNTIME.glob("*.c"))]
        self.runtime = cache.file(self.version, lambda path: output_of([*command, "-o", path]))

    def judge(self, programs: list[Program]) -> list[Answer]:
        """Programs without a stored answer share one executable, since linking costs more than compiling."""
        keys = [Cache.key(self.version, program.text) for program in programs]
        new = {key: program for key, program in zip(keys, programs, strict=True) if self.cache.get(key) is None}
        if new:
            for key, line in zip(new, self.run(list(new.values())), strict=True):
                self.cache.put(key, line)
        return [Answer.parse(self.cache.path(key).read_text()) for key in keys]

    def run(self, programs: list[Program]) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            source, executable = Path(folder, "programs.c"), Path(folder, "programs")
            source.write_text(batch_text(programs))
            output_of([CLANG, *FLAGS, f"-I{RUNTIME}", source, self.runtime, "-o", executable])
            return output_of([executable]).splitlines()
