#!/usr/bin/env python3
"""Checks generated, correct programs over <sys/queue.h>, <utlist.h> and <uthash.h>, where every finding is false.

Each program is first run under AddressSanitizer. Besom gets no entry and its default options.
The exit status is 1 if there is a false finding, a crash or a timeout.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from generator.containers import LIBRARIES, Sample, generate
from harness.besom import Besom, Finding
from harness.projects import require
from harness.table import print_table
from harness.tools import CLANG, Failure, absolute, common_arguments, finish, run, say

FLAGS = ["-O0", "-fsanitize=address", "-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"]


@dataclass(frozen=True)
class Trial:
    sample: Sample
    findings: list[Finding]
    crash: str | None = None

    @property
    def complaints(self) -> list[str]:
        if self.crash:
            return self.crash.splitlines()
        return [f"line {it.line}, in {it.function}: {it.severity}[{it.kind}]: {it.message}" for it in self.findings]


def confirm(source: Path, timeout: float) -> None:
    executable = source.with_suffix("")
    run([CLANG, *FLAGS, source, "-o", executable])
    run([executable], timeout=timeout)


def try_seed(besom: Besom, timeout: float, output: Path, seed: int) -> Trial:
    sample = generate(seed)
    kept = output / f"{seed}.c"
    kept.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, kept.name)
        source.write_text(sample.text)
        try:
            confirm(source, timeout)
        except Failure as failure:
            kept.write_text(sample.text)
            raise Failure(f"{kept} is not confirmed as correct: {failure}") from failure
        try:
            report = besom.check([source.name], source.parent, timeout=timeout)
            trial = Trial(sample, report.findings, "Besom could not read the file" if report.failed_files else None)
        except Failure as failure:
            trial = Trial(sample, [], str(failure))
    if trial.complaints:
        # At the end, so that line numbers stay as they were.
        kept.write_text(sample.text + "\n" + "".join(f"// {line}\n" for line in trial.complaints))
    return trial


def print_figures(trials: list[Trial]) -> None:
    groups = {library.header: [it for it in trials if it.sample.library == library] for library in LIBRARIES}
    rows = [
        [name, len(group), sum(bool(it.findings) for it in group), sum(bool(it.crash) for it in group)]
        for name, group in {**groups, "All": trials}.items()
    ]
    print_table("Container libraries", ["Library", "Programs", "With false findings", "Crashes and timeouts"], rows)


def main() -> int:
    parser = common_arguments(__doc__)
    parser.add_argument("--count", type=int, default=300, metavar="N", help="programs (default: 300)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the first program (default: 0)")
    parser.add_argument("--timeout", type=float, default=120, metavar="SECONDS", help="for each program (default: 120)")
    parser.add_argument("--output", type=absolute, metavar="DIR", help="for kept programs (default: WORK/containers)")
    arguments = parser.parse_args()
    require(["uthash-dev"])
    output = arguments.output or arguments.work / "containers"
    output.mkdir(parents=True, exist_ok=True)
    attempt = partial(try_seed, Besom(arguments.besom), arguments.timeout, output)

    trials = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for trial in pool.map(attempt, range(arguments.seed, arguments.seed + arguments.count)):
            trials.append(trial)
            sample, outcome = trial.sample, "kept" if trial.complaints else "ok"
            say(f"program {sample.seed} ({sample.library.header}, {sample.kind}): {outcome}")
    print_figures(trials)
    failed = sum(bool(trial.complaints) for trial in trials)
    if failed:
        say(f"{failed} kept in {output}")
    return int(failed > 0)


if __name__ == "__main__":
    finish(main)
