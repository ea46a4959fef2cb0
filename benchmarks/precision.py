#!/usr/bin/env python3
"""Measures what Besom proves and finds in real projects. docs/precision.md gives the method.

Parts:
  coverage   functions with a contract, and the share of findings that are real
  planted    planted faults that Besom and `clang --analyze` report
"""

from harness.besom import Besom, Report
from harness.cache import Cache
from harness.projects import add_project_arguments, chosen_projects
from harness.recall import Judges, choose_plants, measure_recall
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


def main() -> int:
    parser = common_arguments(__doc__)
    add_project_arguments(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="(default: all)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of both samples (default: 0)")
    parser.add_argument("--sample", type=int, default=40, metavar="N", help="findings of each severity (default: 40)")
    parser.add_argument("--plants", type=int, default=40, metavar="N", help="faults of each kind (default: 40)")
    arguments = parser.parse_args()
    besom, projects = Besom(arguments.besom), chosen_projects(arguments)

    if "coverage" in arguments.parts:
        reports = {}
        for project in projects:
            say(f"analyzing {project.name}")
            reports[project.name] = besom.check(["-p", "."], project.folder, arguments.jobs)
        print_coverage(reports)
        measure_precision(reports, arguments.sample, arguments.seed, arguments.work / "unjudged.tsv")
    if "planted" in arguments.parts:
        judges = Judges(besom, Cache(arguments.work / "answers"))
        measure_recall(judges, choose_plants(projects, arguments.plants, arguments.seed), arguments.jobs)
    return 0


if __name__ == "__main__":
    finish(main)
