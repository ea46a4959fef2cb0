"""Counts how many planted faults Besom and Clang's analyzer report."""

import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from .batches import Batch
from .besom import Besom, Finding, Report
from .cache import Cache
from .database import Compilation
from .planting import Mistake, Plant, edited
from .projects import Project
from .syntax import read_source
from .table import print_table, share
from .tools import Failure, clang_version, run, say
from .tree import Tree

# Besom's kinds, and Clang's messages.
LEAK = re.compile(r"memory-leak|Potential (memory )?leak")
STALE = re.compile(r"double-free|use-after-free|free released memory|after it is freed")


@dataclass(frozen=True)
class Outcome:
    project: str
    batch: int
    plant: Plant
    by_besom: bool
    # None if Clang was not asked.
    by_clang: bool | None = None


def fits(plant: Plant, remark: str) -> bool:
    return bool((LEAK if plant.mistake == Mistake.DROPPED else STALE).search(remark))


def new_findings(report: Report, unchanged: Report) -> list[Finding]:
    # An edit changes the fingerprints of the findings on its line.
    fingerprints = {it.fingerprint for it in unchanged.findings}
    remarks = {(it.file, it.line, it.message) for it in unchanged.findings}
    return [
        it
        for it in report.findings
        if it.fingerprint not in fingerprints and (it.file, it.line, it.message) not in remarks
    ]


def cause_of(finding: Finding, batch: Batch, tree: Tree) -> Plant | None:
    """A trace may cross several changed functions, but a finding reports only one fault."""
    places = [(tree.relative(file), line) for file, line in [(finding.file, finding.line), *finding.trace]]
    crossed = [it for it in batch if fits(it, finding.kind) and any(it.contains(*place) for place in places)]
    return max(crossed, key=lambda it: (tree.first_edit(it) in places, it.contains(*places[0])), default=None)


def ask_besom(
    besom: Besom, project: Project, batches: list[Batch], folder: Path, jobs: int, keep: bool
) -> list[Outcome]:
    # All runs are in one tree, so that the cache serves what a batch leaves unchanged.
    tree, cache = Tree(project, folder / "tree"), folder / "cache"
    for kept in folder.glob("batch-*"):
        shutil.rmtree(kept)
    say(f"analyzing {project.name} unchanged")
    unchanged = Report.parse(besom.json(["-p", "."], tree.folder, jobs, cache=cache))
    outcomes = []
    for number, batch in enumerate(batches, 1):
        say(f"analyzing {project.name} with batch {number} of {len(batches)}, of {len(batch)} faults")
        tree.plant(batch)
        text, causes = "", []
        try:
            text = besom.json(["-p", "."], tree.folder, jobs, cache=cache)
            report = Report.parse(text)
            causes = [cause_of(finding, batch, tree) for finding in new_findings(report, unchanged)]
            if report.failed_files > unchanged.failed_files:
                say("warning: more files failed than in the unchanged project")
        except Failure as failure:
            say(f"no answer, so the whole batch counts as missed: {failure}")
        outcomes += [Outcome(project.name, number, plant, plant in causes) for plant in batch]
        if keep:
            copy = Tree(project, folder / f"batch-{number}")
            copy.plant(batch)
            (copy.folder / "besom-report.json").write_text(text)
            say(f"kept {copy.folder}")
    return outcomes


def clang_warnings(compilation: Compilation, function: str, text: str, answers: Cache) -> set[tuple[str, str]]:
    """Each as its line and message."""

    def analyze(answer: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, compilation.file.name)
            file.write_bytes(text.encode("latin-1"))
            copy = replace(compilation, file=file, flags=(f"-iquote{compilation.file.parent}", *compilation.flags))
            action = ["--analyze", "--analyzer-output", "text", "-Xclang", f"-analyze-function={function}"]
            answer.write_text(run(copy.clang(*action, "-o", "/dev/null"), copy.directory).stderr)

    answer = answers.file(Cache.key(clang_version(), repr(compilation), function, text), analyze)
    return set(re.findall(r":(\d+):\d+: warning: (.*)", answer.read_text()))


def ask_clang(project: Project, outcomes: list[Outcome], answers: Cache, jobs: int) -> list[Outcome]:
    """Clang reads one file at a time, so it gets each fault alone and starts at the changed function."""
    say(f"clang --analyze on {project.name}")
    compilations = project.compilations()

    def judge(outcome: Outcome) -> Outcome:
        plant, compilation = outcome.plant, compilations[outcome.plant.file]
        text = read_source(compilation.file)
        warnings = clang_warnings(compilation, plant.function, edited(text, [plant]), answers)
        fitting = {warning for warning in warnings if fits(plant, warning[1])}
        is_new = fitting and fitting - clang_warnings(compilation, plant.function, text, answers)
        return replace(outcome, by_clang=bool(is_new))

    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(judge, outcomes))


def require_valid_c(project: Project, batches: list[Batch], folder: Path) -> None:
    tree = Tree(project, folder / "tree")
    compilations = Project(project.name, tree.folder).compilations()
    for batch in batches:
        tree.plant(batch)
        for file in sorted(tree.changed):
            run(compilations[file].clang("-fsyntax-only"), compilations[file].directory)


def print_drawn(drawn: dict[str, list[Batch]]) -> None:
    groups = drawn | {"all": [batch for batches in drawn.values() for batch in batches]}
    rows = []
    for name, batches in groups.items():
        mistakes = [plant.mistake for batch in batches for plant in batch]
        rows.append([name, len(batches), *map(mistakes.count, Mistake), len(mistakes)])
    print_table("Drawn faults", ["Project", "Batches", *(it.capitalize() for it in Mistake), "All"], rows)


def print_recall(outcomes: list[Outcome], with_clang: bool) -> None:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.project, []).append(outcome)
    groups["all"] = outcomes

    def shares(verdicts: list[tuple[Mistake, bool]]) -> list[str]:
        columns = [[is_found for kind, is_found in verdicts if kind == mistake] for mistake in Mistake]
        return [share(sum(column), len(column)) for column in [*columns, [is_found for _, is_found in verdicts]]]

    header = ["Project", *(it.capitalize() for it in Mistake), "All"]
    rows = [[name, *shares([(it.plant.mistake, it.by_besom) for it in group])] for name, group in groups.items()]
    print_table("Planted faults that Besom reports", header, rows)
    if with_clang:
        rows = [
            [name, *shares([(it.plant.mistake, bool(it.by_clang)) for it in group])] for name, group in groups.items()
        ]
        print_table("Planted faults that `clang --analyze` reports", header, rows)


def print_misses(outcomes: list[Outcome]) -> None:
    answers = {True: "yes", False: "no", None: "-"}
    rows = [
        (it.project, it.plant.place, it.plant.function, it.plant.mistake, it.batch, answers[it.by_clang])
        for it in sorted(outcomes, key=lambda it: (it.project, it.plant.file, it.plant.line))
        if not it.by_besom
    ]
    header = ["Project", "Place", "Function", "The free is", "Batch", "Clang finds it"]
    print_table("Planted faults that Besom misses", header, rows)
