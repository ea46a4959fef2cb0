"""Plants faults in copies of real files, and counts how many Besom and Clang's analyzer report."""

import re
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TypeVar

from .besom import Besom
from .cache import Cache
from .database import Compilation, read_database, write_database
from .planting import Mistake, Plant, plants_in
from .projects import Project
from .table import print_table, share
from .tools import CLANG, Failure, output_of, run, say

# libuv allocates through function pointers that are set in another file. Both tools are told what they stand for.
WRAPPERS = {f"uv__{name}": name for name in ("malloc", "calloc", "realloc", "strdup", "strndup", "free")}
DEFINES_WRAPPERS = re.compile(r"^void uv__free\(", re.MULTILINE)

TIMEOUT_SECONDS = 60

LEAK = re.compile(r"memory-leak|Potential (memory )?leak")
STALE = re.compile(r"double-free|use-after-free|free released memory|after it is freed")

# What a tool says, each as its kind or message and its line.
Remarks = frozenset[tuple[str, int]]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Outcome:
    project: Project
    plant: Plant
    by_besom: bool
    by_clang: bool


def in_copy(compilation: Compilation, text: str, analyze: Callable[[Compilation], Result]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, compilation.file.name)
        copy.write_text(text, encoding="latin-1")
        definitions = [f"-D{wrapper}={name}" for wrapper, name in WRAPPERS.items()]
        flags = (f"-iquote{compilation.file.parent}", *compilation.flags, *definitions)
        return analyze(replace(compilation, file=copy, flags=flags))


class Judges:
    def __init__(self, besom: Besom, answers: Cache) -> None:
        self.besom = besom
        self.answers = answers
        self.clang_version = output_of([CLANG, "--version"])
        # The unchanged text of a file is asked about once for each of its plants.
        self.ask_besom = cache(self.run_besom)

    def run_besom(self, compilation: Compilation, text: str) -> Remarks | None:
        def analyze(copy: Compilation) -> Remarks | None:
            write_database(copy.file.parent, [copy])
            try:
                report = self.besom.check(["-p", "."], copy.file.parent, timeout=TIMEOUT_SECONDS)
            except Failure as failure:
                say(f"no answer on {compilation.file}, which counts as a miss: {failure}")
                return None
            return frozenset((finding.kind, finding.line) for finding in report.findings)

        return in_copy(compilation, text, analyze)

    def ask_clang(self, plant: Plant, text: str) -> Remarks:
        def analyze(copy: Compilation) -> str:
            action = ["--analyze", "--analyzer-output", "text", "-Xclang", f"-analyze-function={plant.function}"]
            return run(copy.clang(*action, "-o", "/dev/null"), copy.directory).stderr

        key = Cache.key(self.clang_version, repr(plant.compilation), plant.function, text)
        answer = self.answers.file(key, lambda path: path.write_text(in_copy(plant.compilation, text, analyze)))
        warnings = re.findall(r":(\d+):\d+: warning: (.*)", answer.read_text())
        return frozenset((message, int(line)) for line, message in warnings)

    def judge(self, project: Project, plant: Plant) -> Outcome:
        original = plant.compilation.file.read_text(encoding="latin-1")
        expected = LEAK if plant.mistake == Mistake.REMOVED else STALE

        def reports(ask: Callable[[str], Remarks | None]) -> bool:
            after = {remark for remark in ask(plant.text) or () if expected.search(remark[0])}
            return bool(after) and (before := ask(original)) is not None and bool(after - before)

        by_besom = reports(lambda text: self.ask_besom(plant.compilation, text))
        return Outcome(project, plant, by_besom, reports(lambda text: self.ask_clang(plant, text)))


def place_of(project: Project, plant: Plant) -> str:
    return f"{project.name}/{plant.compilation.file.relative_to(project.folder.resolve())}:{plant.line}"


def choose_plants(projects: list[Project], per_kind: int, seed: int) -> list[tuple[Project, Plant]]:
    found = [
        (project, plant)
        for project in projects
        for compilation in read_database(project.folder)
        if not DEFINES_WRAPPERS.search(compilation.file.read_text(encoding="latin-1"))
        for plant in plants_in(compilation)
    ]
    found.sort(key=lambda pair: Cache.key(str(seed), place_of(*pair)))
    return [pair for mistake in Mistake for pair in [it for it in found if it[1].mistake == mistake][:per_kind]]


def measure_recall(judges: Judges, plants: list[tuple[Project, Plant]], jobs: int) -> None:
    say(f"analyzing {len(plants)} planted faults")
    with ThreadPoolExecutor(jobs) as pool:
        outcomes = list(pool.map(lambda pair: judges.judge(*pair), plants))
    groups = {f"`free` {kind.value}": [it for it in outcomes if it.plant.mistake == kind] for kind in Mistake}
    for name in sorted({it.project.name for it in outcomes}):
        groups[f"in {name}"] = [it for it in outcomes if it.project.name == name]
    groups["all"] = outcomes
    rows = [
        (name, share(sum(it.by_besom for it in group), len(group)), share(sum(it.by_clang for it in group), len(group)))
        for name, group in groups.items()
    ]
    print_table("Planted faults", ["Faults", "Besom", "`clang --analyze`"], rows)
    misses = [
        (place_of(it.project, it.plant), it.plant.function, it.plant.mistake.value, "yes" if it.by_clang else "no")
        for it in outcomes
        if not it.by_besom
    ]
    print_table("Planted faults that Besom misses", ["Place", "Function", "`free`", "Clang finds it"], sorted(misses))
