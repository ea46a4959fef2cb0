"""Asks Besom about cases that have run, and compares the answers."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from harness.besom import Besom, Finding, Function
from harness.tools import Failure

from .case import MARKER, Case
from .native import HERE, Ending, Run

HEADER = '#include "analyzed.h"\n'
TIMEOUT_SECONDS = 900


class Question(Enum):
    OUTCOME = "Does the model allow the real outcome?"
    HIDDEN = "Does it, if the inputs are known only after the call?"
    EXIT = "Does the call end the program?"
    FAULT = "Is the real fault seen?"
    LEAK = "Is the result leaked without its release?"


class Result(Enum):
    ALLOWED = "Real outcomes that the model allows"
    FOUND = "Real faults and leaks reported"
    UNPROVED = "Real faults neither reported nor proved away"
    STRICT = "Lucky runs of a forbidden call, reported"
    GIVEN_UP = "Calls that Besom gave up on"
    EXCLUDED = "Real outcomes that the model excludes"
    FALSE_PROOF = "Real faults proved away"
    FALSE_FINDING = "Findings in a proper call"
    MISSED_LEAK = "Real leaks not reported"
    BAD_CASE = "Proper calls that fault or hang"
    CRASH = "Crashes"


FAILURES = [
    Result.EXCLUDED,
    Result.FALSE_PROOF,
    Result.FALSE_FINDING,
    Result.MISSED_LEAK,
    Result.BAD_CASE,
    Result.CRASH,
]


@dataclass(frozen=True)
class Trial:
    case: Case
    run: Run
    question: Question

    def source(self, name: str) -> str:
        if self.question in (Question.FAULT, Question.LEAK):
            return self.case.source(name, releases=self.question == Question.FAULT)
        return self.case.source(name, self.run.outcome, is_hidden=self.question == Question.HIDDEN)


@dataclass(frozen=True)
class Opinion:
    function: Function
    # All but the marker's.
    findings: list[Finding]
    finds_marker: bool
    suspects_marker: bool


@dataclass(frozen=True)
class Judgement:
    trial: Trial
    result: Result
    detail: str
    is_assumed: bool


def trials_of(case: Case, run: Run) -> Iterator[Trial]:
    match run.ending:
        case Ending.RETURNS:
            yield Trial(case, run, Question.OUTCOME)
            if not case.flaw and case.can_be_hidden:
                yield Trial(case, run, Question.HIDDEN)
            if not case.flaw and run.has_released:
                yield Trial(case, run, Question.LEAK)
        case Ending.EXITS:
            yield Trial(case, run, Question.EXIT)
        # What a forbidden call leaves need not be readable.
        case Ending.BROKEN if case.flaw:
            pass
        case _:
            yield Trial(case, run, Question.FAULT)


def result_of(trial: Trial, opinion: Opinion) -> Result:
    is_complete = opinion.function.status == "complete"
    has_leak = any(finding.kind == "memory-leak" for finding in opinion.findings)
    has_fault = any(finding.kind not in ("memory-leak", "zero-size-allocation") for finding in opinion.findings)
    if "failed internally" in (opinion.function.reason or ""):
        return Result.CRASH
    match trial.question:
        case Question.LEAK:
            return Result.FOUND if has_leak else Result.MISSED_LEAK if is_complete else Result.UNPROVED
        case Question.FAULT if not trial.case.flaw:
            return Result.BAD_CASE
        case Question.FAULT if has_fault:
            return Result.FOUND
        case Question.FAULT:
            return Result.FALSE_PROOF if is_complete else Result.UNPROVED
        # Hidden inputs also stand for calls that are wrong.
        case Question.OUTCOME | Question.EXIT if has_fault or has_leak:
            return Result.STRICT if trial.case.flaw else Result.FALSE_FINDING
        case Question.EXIT if opinion.finds_marker:
            return Result.FALSE_FINDING
        case Question.EXIT:
            return Result.ALLOWED if is_complete else Result.GIVEN_UP
    if opinion.finds_marker or opinion.suspects_marker:
        return Result.ALLOWED
    return Result.EXCLUDED if is_complete else Result.GIVEN_UP


def judge(besom: Besom, trials: Sequence[Trial]) -> list[Judgement]:
    """Each trial is a function without parameters in one file, since parsing the headers costs more than it does."""
    names = [f"case_{index}" for index in range(len(trials))]
    text = HEADER + "".join(trial.source(name) for trial, name in zip(trials, names, strict=True))
    # As models they run in place, where the format and the arguments are known.
    wrappers = "".join(trial.case.wrapper(name) for trial, name in zip(trials, names, strict=True))
    markers = {number for number, line in enumerate(text.splitlines(), 1) if line.strip() == MARKER}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases.c").write_text(text)
        Path(folder, "wrappers.c").write_text(HEADER + wrappers)
        arguments = ["cases.c", *["--models", "wrappers.c"] * bool(wrappers), "--", f"-I{HERE}", "-w"]
        report = besom.check(arguments, Path(folder), timeout=TIMEOUT_SECONDS)
    functions = {function.name: function for function in report.functions}
    if report.failed_files or not functions.keys() >= set(names):
        raise Failure(f"Besom did not read the cases of {trials[0].case.function} to {trials[-1].case.function}")

    def judgement(trial: Trial, function: Function) -> Judgement:
        found = [finding for finding in report.findings if finding.function == function.name]
        others = [finding for finding in found if finding.line not in markers or finding.kind != "null-dereference"]
        place = re.match(r"cases\.c:(\d+):", function.reason or "")
        opinion = Opinion(function, others, len(others) < len(found), place is not None and int(place[1]) in markers)
        detail = others[0].message if others else function.reason or ""
        return Judgement(trial, result_of(trial, opinion), detail, trial.case.function in function.assumptions)

    return [judgement(trial, functions[name]) for trial, name in zip(trials, names, strict=True)]
