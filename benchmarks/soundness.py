#!/usr/bin/env python3
"""Compares Besom's verdicts on generated programs with their runs under AddressSanitizer.

The exit status is 1 if there is a false proof, a false finding or a crash.
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from generator.generate import Family, generate
from generator.oracle import Oracle
from generator.program import Program
from generator.shrink import shrink
from generator.trial import Result, Trial, ask
from harness.besom import Besom
from harness.cache import Cache
from harness.table import print_table, share
from harness.tools import Failure, absolute, common_arguments, finish, say

BATCH_SIZE = 50
FAILURES = [Result.FALSE_PROOF, Result.FALSE_FINDING, Result.CRASH]


@dataclass(frozen=True)
class Bench:
    besom: Besom
    oracle: Oracle

    def try_seeds(self, seeds: list[int]) -> list[Trial]:
        samples = [generate(seed) for seed in seeds]
        judged = zip(seeds, samples, self.oracle.judge([sample.program for sample in samples]), strict=True)
        return [Trial(seed, sample, answer, ask(self.besom, sample.program, answer)) for seed, sample, answer in judged]

    def retry(self, trial: Trial, program: Program) -> Trial:
        [answer] = self.oracle.judge([program])
        # An edit may be a mistake.
        sample = replace(trial.sample, program=program, has_mistake=True)
        return Trial(trial.seed, sample, answer, ask(self.besom, program, answer))

    def shrunk(self, trial: Trial) -> Trial | None:
        def essence(trial: Trial) -> object:
            return trial.result, trial.opinion.verdict, trial.opinion.kinds, trial.answer.faults and trial.answer.word

        def still_fails(program: Program) -> bool:
            try:
                return essence(self.retry(trial, program)) == essence(trial)
            except Failure:  # It does not compile.
                return False

        if not still_fails(trial.sample.program):
            return None
        return self.retry(trial, shrink(trial.sample.program, still_fails))


def save(trial: Trial, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # At the end, so that line numbers stay as they were.
    note = f"Seed {trial.seed}. Oracle: {trial.answer.word}. Besom: {trial.opinion.verdict}. {trial.opinion.detail}"
    path.write_text(trial.sample.program.text + "\n" + "".join(f"// {line}\n" for line in note.splitlines()))


def print_figures(trials: list[Trial]) -> None:
    counts = Counter(trial.result for trial in trials)
    faulty = sum(trial.answer.faults for trial in trials)
    safe = len(trials) - faulty
    rows: list[tuple[str, object]] = [
        ("Programs", len(trials)),
        ("Distinct programs", len({trial.sample.program for trial in trials})),
        ("Safe programs whose choices were all tried", share(sum(t.answer.is_exhaustive for t in trials), safe)),
        ("Safe programs proved", share(counts[Result.PROVED], safe)),
        ("Faulty programs reported", share(counts[Result.FOUND], faulty)),
        ("Findings that no tried run confirms or refutes", counts[Result.UNCONFIRMED]),
        ("False proofs", counts[Result.FALSE_PROOF]),
        ("False findings", counts[Result.FALSE_FINDING]),
        ("Crashes and timeouts", counts[Result.CRASH]),
    ]
    print_table("Generated programs", ["Figure", "Value"], rows)


def print_families(trials: list[Trial]) -> None:
    rows = []
    for family in Family:
        counts = Counter(trial.result for trial in trials if family in trial.sample.families)
        rows.append([family.value, counts.total(), *(counts[result] for result in Result)])
    header = ["Family", "Programs", *(result.value.replace("-", " ").capitalize() for result in Result)]
    print_table("By family", header, rows)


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
    parser.add_argument(
        "--family",
        nargs="+",
        choices=[family.name.lower() for family in Family],
        help="skip the programs that are not in all of these",
    )
    arguments = parser.parse_args()
    bench = Bench(Besom(arguments.besom), Oracle(Cache(arguments.work / "answers")))

    seeds = list(range(arguments.seed, arguments.seed + arguments.count))
    if arguments.family:
        wanted = {Family[name.upper()] for name in arguments.family}
        seeds = [seed for seed in seeds if wanted <= generate(seed).families]
    trials: list[Trial] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for batch in pool.map(
            bench.try_seeds, [seeds[at : at + BATCH_SIZE] for at in range(0, len(seeds), BATCH_SIZE)]
        ):
            trials += batch
            say(f"{len(trials)} of {len(seeds)} programs")
    print_figures(trials)
    print_families(trials)

    for result in dict.fromkeys([*FAILURES, Result.UNCONFIRMED, *map(Result, arguments.keep)]):
        kept = [trial for trial in trials if trial.result == result]
        kept.sort(key=lambda trial: len(trial.sample.program.text))
        folder = (arguments.output or arguments.work / "failures") / result.value
        for trial in kept:
            save(trial, folder / f"{trial.seed}.c")
        if kept:
            say(f"{result.value}: {len(kept)} in {folder}")
        # Edits would soon make an unconfirmed finding a different one.
        for trial in kept[: arguments.shrink] if result != Result.UNCONFIRMED else []:
            if shrunk := bench.shrunk(trial):
                save(shrunk, folder / f"{trial.seed}.shrunk.c")
    return int(any(trial.result in FAILURES for trial in trials))


if __name__ == "__main__":
    finish(main)
