"""Finds out whether programs fault, by running them under AddressSanitizer."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness.cache import Cache
from harness.tools import CLANG, output_of

from .program import PRELUDE, Program

HERE = Path(__file__).parent
REDIRECTED = ["malloc", "calloc", "realloc", "free", "abort"]
FLAGS = [
    "-O0",
    "-fno-builtin",
    "-fsanitize=address",
    "-fsanitize-address-outline-instrumentation",
    "-fsanitize-coverage=edge,trace-pc",
    "-ftrivial-auto-var-init=pattern",
    "-Wno-everything",
    # A shrunk program must not start to depend on what the oracle cannot see.
    "-Werror=return-type",
    "-Werror=uninitialized",
]


@dataclass(frozen=True)
class Answer:
    word: str

    @property
    def faults(self) -> bool:
        return self.word not in ("exhausted", "bounded")

    @property
    def is_certainly_safe(self) -> bool:
        return self.word == "exhausted"


def batch_text(programs: list[Program]) -> str:
    parts = [PRELUDE, '#include "oracle.h"', *(f"#define {name} oracle_{name}" for name in REDIRECTED)]
    entries = []
    for index, program in enumerate(programs):
        body = program.renamed(str(index), f"main_{index}")
        parts.append(re.sub(r"rand\(\)(?: % (\d+))?", lambda call: f"oracle_choose({call[1] or 2})", body))
        variables = "".join(f"{{&{name}, sizeof {name}}}, " for name in sorted(set(re.findall(r"\bglobal_\w+", body))))
        entries.append(f"{{main_{index}, (const struct oracle_global[]){{{variables}{{0}}}}}},")
    return "\n".join([*parts, "const struct oracle_program oracle_programs[] = {", *entries, "{0}};\n"])


class Oracle:
    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        sources = [(HERE / name).read_text() for name in ("oracle.c", "oracle.h", "oracle.py")]
        self.version = Cache.key(output_of([CLANG, "--version"]), *sources)
        self.runtime = cache.file(
            self.version,
            lambda path: output_of([CLANG, "-O1", "-fno-builtin", "-c", HERE / "oracle.c", "-o", path]),
        )

    def judge(self, programs: list[Program]) -> list[Answer]:
        """Programs without a stored answer share one executable, since linking costs more than compiling."""
        keys = [Cache.key(self.version, program.text) for program in programs]
        new = {key: program for key, program in zip(keys, programs, strict=True) if self.cache.get(key) is None}
        if new:
            for key, word in zip(new, self.run(list(new.values())), strict=True):
                self.cache.put(key, word)
        return [Answer(self.cache.path(key).read_text()) for key in keys]

    def run(self, programs: list[Program]) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            source, executable = Path(folder, "programs.c"), Path(folder, "programs")
            source.write_text(batch_text(programs))
            output_of([CLANG, *FLAGS, f"-I{HERE}", source, self.runtime, "-o", executable])
            return output_of([executable]).split()
