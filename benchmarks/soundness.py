#!/usr/bin/env python3
"""Compares Besom's verdicts on generated programs with their runs under AddressSanitizer.

The exit status is 1 if there is a false proof, a false finding or a crash.
"""

import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from generator.generate import generate
from generator.oracle import Answer, Oracle
from generator.program import Program
from generator.shrink import shrink
from harness.besom import Besom
from harness.cache import Cache
from harness.table import print_table, share
from harness.tools import Failure, absolute, common_arguments, finish, say

BATCH_SIZE = 100
TIMEOUT_SECONDS = 60


class Result(Enum):
    PROVED = "proved"
    FOUND = "found"
    UNPROVED = "unproved"
    MISSED = "missed"
    # A finding that no run shows, in a program whose choices were not all tried.
    UNCONFIRMED = "unconfirmed"
    FALSE_PROOF = "false-proof"
    FALSE_FINDING = "false-finding"
    CRASH = "crash"


FAILURES = [Result.FALSE_PROOF, Result.FALSE_FINDING, Result.CRASH]


@dataclass(frozen=True)
class Opinion:
    """What Besom says. A crash has no verdict."""

    verdict: str | None
    kinds: frozenset[str]
    detail: str


@dataclass(frozen=True)
class Trial:
    seed: int
    program: Program
    answer: Answer
    opinion: Opinion

    @property
    def result(self) -> Result:
        match self.opinion.verdict:
            case "safe":
                return Result.FALSE_PROOF if self.answer.faults else Result.PROVED
            case "unknown":
                return Result.MISSED if self.answer.faults else Result.UNPROVED
            case "unsafe" if self.answer.faults:
                return Result.FOUND
            case "unsafe":
                return Result.FALSE_FINDING if self.answer.is_certainly_safe else Result.UNCONFIRMED
            case _:
                return Result.CRASH


@dataclass(frozen=True)
class Bench:
    besom: Besom
    oracle: Oracle

    def ask(self, program: Program) -> Opinion:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "program.c").write_text(program.text)
            try:
                report = self.besom.check(["--entry", "main", "program.c"], Path(folder), timeout=TIMEOUT_SECONDS)
            except Failure as failure:
                return Opinion(None, frozenset(), str(failure))
        reasons = [function.reason for function in report.functions if function.reason]
        panics = [reason for reason in reasons if "failed internally" in reason]
        if panics:
            return Opinion(None, frozenset(), panics[0])
        messages = [f"line {finding.line}: {finding.message}" for finding in report.findings]
        kinds = frozenset(finding.kind for finding in report.findings)
        return Opinion(report.verdict, kinds, (messages or reasons[-1:] or [""])[0])

    def try_seeds(self, seeds: range) -> list[Trial]:
        programs = [generate(seed) for seed in seeds]
        judged = zip(seeds, programs, self.oracle.judge(programs), strict=True)
        return [Trial(seed, program, answer, self.ask(program)) for seed, program, answer in judged]

    def shrunk(self, trial: Trial) -> Trial:
        def still_fails(program: Program) -> bool:
            opinion = self.ask(program)
            if (opinion.verdict, opinion.kinds) != (trial.opinion.verdict, trial.opinion.kinds):
                return False
            try:
                [answer] = self.oracle.judge([program])
            except Failure:  # It does not compile.
                return False
            return answer.word == trial.answer.word or answer.is_certainly_safe and not trial.answer.faults

        program = shrink(trial.program, still_fails)
        return Trial(trial.seed, program, self.oracle.judge([program])[0], self.ask(program))


def save(trial: Trial, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # At the end, so that line numbers stay as they were.
    note = f"Seed {trial.seed}. Oracle: {trial.answer.word}. Besom: {trial.opinion.verdict}. {trial.opinion.detail}"
    path.write_text(trial.program.text + "\n" + "".join(f"// {line}\n" for line in note.splitlines()))


def print_figures(trials: list[Trial]) -> None:
    counts = Counter(trial.result for trial in trials)
    faulty = sum(trial.answer.faults for trial in trials)
    safe = len(trials) - faulty
    rows: list[tuple[str, object]] = [
        ("Programs", len(trials)),
        ("Distinct programs", len({trial.program for trial in trials})),
        ("Safe programs whose choices were all tried", share(sum(t.answer.is_certainly_safe for t in trials), safe)),
        ("Safe programs proved", share(counts[Result.PROVED], safe)),
        ("Faulty programs reported", share(counts[Result.FOUND], faulty)),
        ("Findings that no tried run confirms or refutes", counts[Result.UNCONFIRMED]),
        ("False proofs", counts[Result.FALSE_PROOF]),
        ("False findings", counts[Result.FALSE_FINDING]),
        ("Crashes and timeouts", counts[Result.CRASH]),
    ]
    print_table("Generated programs", ["Figure", "Value"], rows)


def main() -> int:
    parser = common_arguments(__doc__)
    parser.add_argument("--count", type=int, default=5000, metavar="N", help="programs (default: 5000)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the first program (default: 0)")
    parser.add_argument("--shrink", type=int, default=3, metavar="N", help="of each kind kept (default: 3)")
    parser.add_argument("--output", type=absolute, metavar="DIR", help="for kept programs (default: WORK/failures)")
    parser.add_argument(
        "--keep",
        nargs="+",
        default=[],
        choices=[result.value for result in Result],
        metavar="RESULT",
        help="keep these too: unproved, missed, proved, found",
    )
    arguments = parser.parse_args()
    bench = Bench(Besom(arguments.besom), Oracle(Cache(arguments.work / "answers")))

    seeds = range(arguments.seed, arguments.seed + arguments.count)
    trials: list[Trial] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for batch in pool.map(
            bench.try_seeds, [seeds[at : at + BATCH_SIZE] for at in range(0, len(seeds), BATCH_SIZE)]
        ):
            trials += batch
            say(f"{len(trials)} of {len(seeds)} programs")
    print_figures(trials)

    for result in dict.fromkeys([*FAILURES, Result.UNCONFIRMED, *map(Result, arguments.keep)]):
        kept = sorted((trial for trial in trials if trial.result == result), key=lambda trial: len(trial.program.text))
        folder = (arguments.output or arguments.work / "failures") / result.value
        for trial in kept:
            save(trial, folder / f"{trial.seed}.c")
        if kept:
            say(f"{result.value}: {len(kept)} in {folder}")
        for trial in kept[: arguments.shrink]:
            save(bench.shrunk(trial), folder / f"{trial.seed}.shrunk.c")
    return int(any(trial.result in FAILURES for trial in trials))


if __name__ == "__main__":
    finish(main)
