#!/usr/bin/env python3
"""Measures what Besom proves and finds in real projects. docs/precision.md gives the method.

Parts:
  coverage   functions with a contract, and the share of findings that are real
  planted    planted faults that Besom and `clang --analyze` report
"""

from argparse import Namespace

from harness.batches import candidates, draw
from harness.besom import Besom, Report
from harness.cache import Cache
from harness.projects import Project, add_project_arguments, chosen_projects
from harness.recall import ask_besom, ask_clang, print_drawn, print_misses, print_recall, require_valid_c
from harness.table import print_table, share
from harness.tools import common_arguments, finish, say
from harness.verdicts import measure_precision

PARTS = ["coverage", "planted"]


def print_coverage(reports: dict[str, Report]) -> None:
    rows = [
        (
            name,
            report.failed_files,
            share(report.complete, len(report.functions)),
            sum(finding.severity == "error" for finding in report.findings),
            sum(finding.severity == "warning" for finding in report.findings),
        )
        for name, report in reports.items()
    ]
    print_table("Coverage", ["Project", "Failed files", "Complete", "Errors", "Warnings"], rows)


def measure_recall(besom: Besom | None, projects: list[Project], arguments: Namespace) -> None:
    """Without Besom, only draws the faults and checks that they compile."""
    answers, jobs = Cache(arguments.work / "answers"), arguments.jobs
    drawn, outcomes = {}, []
    for project in projects:
        say(f"drawing faults in {project.name}")
        batches = draw(candidates(project, answers, jobs), arguments.plants, arguments.batches, arguments.seed)
        drawn[project.name] = batches
        folder = arguments.work / "planted" / project.name
        if besom is None:
            require_valid_c(project, batches, folder)
            continue
        judged = ask_besom(besom, project, batches, folder, jobs, arguments.keep_trees)
        outcomes += judged if arguments.no_clang else ask_clang(project, judged, answers, jobs)
    if besom is None:
        print_drawn(drawn)
        return
    print_recall(outcomes, with_clang=not arguments.no_clang)
    if arguments.list_misses:
        print_misses(outcomes)


def main() -> int:
    parser = common_arguments(__doc__)
    add_project_arguments(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="(default: all)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of both samples (default: 0)")
    parser.add_argument("--sample", type=int, default=100, metavar="N", help="findings of each severity (default: 100)")
    planted = parser.add_argument_group("planted faults")
    planted.add_argument("--plants", type=int, default=36, metavar="N", help="most faults in a project (default: 36)")
    planted.add_argument("--batches", type=int, default=3, metavar="N", help="most batches in a project (default: 3)")
    planted.add_argument("--no-clang", action="store_true", help="skip the comparison with `clang --analyze`")
    planted.add_argument("--list-misses", action="store_true", help="list each fault that Besom misses")
    planted.add_argument(
        "--keep-trees", action="store_true", help="keep each batch, with its report, in WORK/planted/PROJECT/batch-N"
    )
    planted.add_argument("--dry-run", action="store_true", help="only count the faults and check that they compile")
    arguments = parser.parse_args()
    if arguments.dry_run:
        measure_recall(None, chosen_projects(arguments), arguments)
        return 0
    besom, projects = Besom(arguments.besom), chosen_projects(arguments)

    if "coverage" in arguments.parts:
        reports = {}
        for project in projects:
            say(f"analyzing {project.name}")
            reports[project.name] = besom.check(["-p", "."], project.folder, arguments.jobs)
        print_coverage(reports)
        measure_precision(reports, arguments.sample, arguments.seed, arguments.work / "unjudged.tsv")
    if "planted" in arguments.parts:
        measure_recall(besom, projects, arguments)
    return 0


if __name__ == "__main__":
    finish(main)
