#!/usr/bin/env python3
"""Measures Besom's time and memory beside Clang's. docs/performance.md gives the method.

Parts:
  files      single files, against `clang -fsyntax-only`
  projects   cold runs, against `clang -fsyntax-only`
  analyzer   adds `clang --analyze` to `projects`; this takes most of the time
  workers    one worker against two
  cache      a run with nothing changed against a cold one
  growth     a generated project at one size and at ten times that size
  kernel     the kernel's lib/ against its lib/ and fs/ together
"""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from generator.project import write_project
from harness.besom import Besom
from harness.database import Compilation, read_database, write_database
from harness.kernel import compilations_under
from harness.measure import Measured, measure_besom, time_clang
from harness.projects import Project, add_project_arguments, chosen_projects, get_project
from harness.table import print_table, share
from harness.tools import ROOT, Failure, absolute, common_arguments, finish, say

PARTS = ["files", "projects", "analyzer", "workers", "cache", "growth", "kernel"]
PARSE = ["-fsyntax-only"]
ANALYZE = ["--analyze", "-o", "/dev/null"]
FILE_REPEATS = 7
WORKER_REPEATS = 3
SMALL_PROJECT_FILES = 50


def seconds(time: float) -> str:
    return f"{time:.3f} s" if time < 1 else f"{time:.1f} s"


def ratio(value: float, base: float) -> str:
    return f"{value / base:.2f}"


def memory(run: Measured) -> str:
    return f"{run.peak_bytes >> 20} MiB"


def require_same_report(project: Project, one: Measured, other: Measured, change: str) -> None:
    if one.output != other.output:
        raise Failure(f"the report on {project.name} changes with {change}")


@dataclass(frozen=True)
class Bench:
    besom: Besom
    jobs: int

    def check(self, folder: Path, jobs: int, cache: Path | None = None) -> Measured:
        say(f"Besom on {folder.name} with -j {jobs}")
        return measure_besom(self.besom.command(["-p", "."], jobs, cache), folder)

    def files(self, files: list[Path]) -> None:
        rows = []
        for file in files:
            command, compilation = self.besom.command([file], self.jobs), Compilation(file.parent, file, "cc", ())
            own = min(measure_besom(command, file.parent).seconds for _ in range(FILE_REPEATS))
            parsing = min(time_clang([compilation], PARSE, 1) for _ in range(FILE_REPEATS))
            rows.append((file.name, seconds(own), seconds(parsing), ratio(own, parsing)))
        print_table("Single files", ["File", "Besom", "Parsing", "Besom / parsing"], rows)

    def projects(self, projects: list[Project], with_analyzer: bool) -> None:
        rows = []
        for project in projects:
            compilations = read_database(project.folder)
            parsing = time_clang(compilations, PARSE, self.jobs)
            run = self.check(project.folder, self.jobs)
            report, analyzer = run.report, ["-", "-"]
            if with_analyzer:
                say(f"clang --analyze on {project.name}")
                time = time_clang(compilations, ANALYZE, self.jobs)
                analyzer = [seconds(time), ratio(time, run.seconds)]
            rows.append(
                [project.name, seconds(run.seconds), seconds(parsing), ratio(run.seconds, parsing), *analyzer]
                + [memory(run), share(run.statistic("questions for Z3"), run.statistic("solver questions"))]
                + [share(count, len(report.functions)) for count in (report.with_contract, report.complete)]
            )
        header = ["Project", "Besom", "Parsing", "Besom / parsing", "Analyzer", "Analyzer / Besom", "Peak memory"]
        header += ["Questions for Z3", "Checked contract", "Complete"]
        print_table(f"Cold runs with {self.jobs} workers", header, rows)

    def workers(self, projects: list[Project]) -> None:
        rows = []
        for project in projects:
            pairs = [[self.check(project.folder, jobs) for jobs in (1, 2)] for _ in range(WORKER_REPEATS)]
            one, two = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
            require_same_report(project, one, two, "the number of workers")
            rows.append((project.name, seconds(one.seconds), seconds(two.seconds), ratio(one.seconds, two.seconds)))
        print_table("Workers", ["Project", "One", "Two", "Speed-up"], rows)

    def cache(self, projects: list[Project]) -> None:
        rows = []
        for project in projects:
            with tempfile.TemporaryDirectory() as cache:
                cold, warm = (self.check(project.folder, self.jobs, Path(cache)) for _ in range(2))
            require_same_report(project, cold, warm, "the state of the cache")
            rows.append((project.name, seconds(cold.seconds), seconds(warm.seconds), ratio(warm.seconds, cold.seconds)))
        print_table("The cache", ["Project", "Cold", "Nothing changed", "Share of a cold run"], rows)

    def compare_sizes(self, title: str, folders: dict[str, Path]) -> None:
        runs = {name: self.check(folder, self.jobs) for name, folder in folders.items()}
        rows = [
            [name, str(len(run.report.functions)), seconds(run.seconds), memory(run), str(run.report.failed_files)]
            for name, run in runs.items()
        ]
        small, large = runs.values()
        growth = [
            ratio(len(large.report.functions), len(small.report.functions)),
            ratio(large.seconds, small.seconds),
            ratio(large.peak_bytes, small.peak_bytes),
        ]
        header = ["Code", "Functions", "Time", "Peak memory", "Failed files"]
        print_table(title, header, [*rows, ["ratio", *growth, ""]])

    def growth(self) -> None:
        with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
            sizes = {SMALL_PROJECT_FILES: Path(small), 10 * SMALL_PROJECT_FILES: Path(large)}
            for count, folder in sizes.items():
                write_project(folder, count)
            self.compare_sizes("A generated project", {f"{count} files": folder for count, folder in sizes.items()})

    def kernel(self, linux: Project) -> None:
        library = read_database(linux.folder)
        with tempfile.TemporaryDirectory() as both:
            write_database(Path(both), library + compilations_under(linux.folder, "fs", library[0]))
            self.compare_sizes("The kernel", {"lib/": linux.folder, "lib/ and fs/": Path(both)})


def main() -> int:
    parser = common_arguments(__doc__)
    add_project_arguments(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="(default: all)")
    parser.add_argument(
        "--files",
        nargs="+",
        type=absolute,
        default=sorted(ROOT.glob("c-tests/paper/*.c")),
        metavar="FILE",
        help="for the part `files` (default: c-tests/paper/*.c)",
    )
    arguments = parser.parse_args()
    parts, bench = set(arguments.parts), Bench(Besom(arguments.besom), arguments.jobs)

    if "files" in parts:
        bench.files(arguments.files)
    if parts & {"projects", "analyzer"}:
        bench.projects(chosen_projects(arguments), "analyzer" in parts)
    if "workers" in parts:
        bench.workers(chosen_projects(arguments))
    if "cache" in parts:
        bench.cache(chosen_projects(arguments))
    if "growth" in parts:
        bench.growth()
    if "kernel" in parts:
        bench.kernel(get_project(arguments, "linux"))
    return 0


if __name__ == "__main__":
    finish(main)
