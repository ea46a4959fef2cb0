#!/usr/bin/env python3
"""Runs each library model beside the real glibc function, with drawn sizes and contents.

The exit status is 1 if a model excludes a real outcome, disagrees about a fault or a leak, has no case,
or is never applied.
"""

import re
import shutil
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from harness.besom import Besom
from harness.table import print_table
from harness.tools import ROOT, Failure, absolute, common_arguments, finish, say
from libc.case import Case, draw_cases
from libc.coverage import LISTED, list_models
from libc.judge import FAILURES, HEADER, Judgement, Result, judge, trials_of
from libc.native import Native
from libc.table import ROWS

BATCH_SIZE = 400
KEPT_OF_A_KIND = 3


def draw(functions: Iterable[str], seeds: range) -> list[Case]:
    """A function's cases depend only on its own rows and the seed, so it can be tried alone."""
    cases: list[Case] = []
    for function in functions:
        rows = [row for row in ROWS if function in row.names.split() for _ in range(row.weight)]
        for seed in seeds:
            for index, row in enumerate(rows):
                cases += draw_cases(function, row, Random(f"{function} {index} {seed}"))
    return cases


def compare(besom: Besom, cases: Sequence[Case], jobs: int) -> list[Judgement]:
    judgements: list[Judgement] = []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(jobs) as pool:
        native = Native(Path(folder))

        def try_batch(batch: Sequence[Case]) -> list[Judgement]:
            runs = zip(batch, native.run(batch), strict=True)
            return judge(besom, [trial for case, run in runs for trial in trials_of(case, run)])

        starts = range(0, len(cases), BATCH_SIZE)
        for start, batch in zip(
            starts, pool.map(try_batch, [cases[at : at + BATCH_SIZE] for at in starts]), strict=True
        ):
            judgements += batch
            say(f"{min(start + BATCH_SIZE, len(cases))} of {len(cases)} calls")
    return judgements


def keep(judgements: list[Judgement], results: list[Result], folder: Path) -> None:
    """Saves the shortest cases of each function and result, as files that Besom can check."""
    groups: dict[tuple[str, Result], list[Judgement]] = defaultdict(list)
    for judgement in judgements:
        if judgement.result in results:
            groups[judgement.trial.case.function, judgement.result].append(judgement)
    shutil.rmtree(folder, ignore_errors=True)
    for (function, result), group in groups.items():
        folder.mkdir(parents=True, exist_ok=True)
        group.sort(key=lambda judgement: len(judgement.trial.source("main")))
        word = result.name.lower().replace("_", "-")
        for index, judgement in enumerate(group[:KEPT_OF_A_KIND]):
            note = f"// {judgement.trial.question.value} {judgement.detail}\n"
            text = HEADER + judgement.trial.source("run") + judgement.trial.case.wrapper("run") + note
            (folder / f"{function}.{word}.{index}.c").write_text(text)
        say(f"{function}: {len(group)} {word} ({group[0].trial.case.flaw or 'proper'}) {group[0].detail}")
    if groups:
        say(f"The cases are in {folder}. Check one with: besom check --entry run FILE -- -I{ROOT / 'benchmarks/libc'}")


def main() -> int:
    parser = common_arguments(__doc__)
    parser.add_argument("functions", nargs="*", metavar="FUNCTION", help="try only these (default: all)")
    parser.add_argument("--draws", type=int, default=20, metavar="N", help="for each row of the table (default: 20)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the first draw (default: 0)")
    parser.add_argument(
        "--models", type=absolute, default=ROOT / "src/models", metavar="DIR", help="those of the binary"
    )
    parser.add_argument(
        "--keep",
        nargs="+",
        default=[],
        type=lambda word: Result[word.upper().replace("-", "_")],
        metavar="RESULT",
        help="keep these too: given-up, unproved, strict",
    )
    arguments = parser.parse_args()

    models = list_models(arguments.models)
    in_table = {name for row in ROWS for name in row.names.split()}
    covered = [name for name in models if name in in_table]
    uncovered = [name for name, reason in models.items() if name not in in_table and not reason]
    if unknown := set(arguments.functions) - set(covered):
        raise Failure(f"no model or no row for {', '.join(sorted(unknown))}")
    cases = draw(arguments.functions or covered, range(arguments.seed, arguments.seed + arguments.draws))
    judgements = compare(Besom(arguments.besom), cases, arguments.jobs)

    reasons = Counter(reason for name, reason in models.items() if reason and name not in in_table)
    rows = [("With cases", len(covered)), *((f"Not run: {reason}", count) for reason, count in reasons.items())]
    print_table("Models", ["Figure", "Value"], [*rows, ("Without a case or a reason", len(uncovered))])
    counts = Counter(judgement.result for judgement in judgements)
    rows = [("Calls", len(cases)), ("Questions to Besom", len(judgements))]
    print_table("Calls", ["Figure", "Value"], [*rows, *((result.value, counts[result]) for result in Result)])
    keep(judgements, [*FAILURES, *arguments.keep], arguments.work / "models")
    if uncovered:
        say(f"Add a row to benchmarks/libc/table, or a reason to coverage.py, for: {' '.join(uncovered)}")
    applied = {judgement.trial.case.function for judgement in judgements if not judgement.is_assumed}
    unapplied = sorted(name for name in {case.function for case in cases} - applied if not re.fullmatch(LISTED, name))
    if unapplied:
        say(f"Besom took these on trust in every case: {' '.join(unapplied)}")
    return int(bool(uncovered or unapplied) or any(counts[result] for result in FAILURES))


if __name__ == "__main__":
    finish(main)
