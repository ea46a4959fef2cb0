"""Asks Besom about a program, and holds what it says against the oracle's answer."""

import re
import tempfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from harness.besom import FINISHED, Besom, Finding
from harness.tools import Command, Failure, run

from .contracts import covers
from .generate import Sample
from .oracle import Answer
from .program import ARGUMENT, ENTRY, Program

TIMEOUT_SECONDS = 120
# A contract does not exclude these: a leak is no outcome, and what the caller does with a result is its own affair.
BEYOND_CONTRACTS = ("memory-leak", "dangling-result")


class Result(Enum):
    PROVED = "proved"
    FOUND = "found"
    UNPROVED = "unproved"
    MISSED = "missed"
    # A finding that no run shows, and that the runs do not refute either.
    UNCONFIRMED = "unconfirmed"
    FALSE_PROOF = "false-proof"
    FALSE_FINDING = "false-finding"
    CRASH = "crash"


@dataclass(frozen=True)
class Opinion:
    """What Besom says. A crash has no verdict."""

    verdict: str | None
    detail: str
    findings: tuple[Finding, ...] = ()
    # Whether Besom rules out the fault that the oracle met.
    denies_fault: bool = False

    @property
    def kinds(self) -> set[str]:
        return {finding.kind for finding in self.findings}


def ask(besom: Besom, program: Program, answer: Answer) -> Opinion:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.c").write_text(program.text)
        try:
            return opinion_in(Path(folder), besom, program, answer)
        except Failure as failure:
            return Opinion(None, str(failure))


def opinion_in(folder: Path, besom: Besom, program: Program, answer: Answer) -> Opinion:
    entry = [] if program.is_open else ["--entry", "main"]
    report = besom.check([*entry, "program.c"], folder, timeout=TIMEOUT_SECONDS)
    reasons = [function.reason for function in report.functions if function.reason]
    for reason in reasons:
        if "failed internally" in reason:
            raise Failure(reason)
    if report.failed_files:
        raise Failure("Besom could not read the program")

    denies_fault = answer.faults and report.verdict == "safe"
    if program.is_open and answer.faults:
        # A checked contract is a claim whatever the verdict, and `safe` claims nothing about other calls.
        has_claim = any(function.name == ENTRY and function.contracts for function in report.functions)
        # A leak may be latent if it rests on a callee's test of the argument, or of what unseen code gives.
        if answer.word == "memory-leak" and re.search(rf"\b({ARGUMENT}\b|unseen_)", program.body):
            denies_fault = False
        if has_claim and (denies_fault or answer.word not in BEYOND_CONTRACTS):
            command: Command = [besom.binary, "contracts", "--no-cache", "-j1", "--format=json", "--function", ENTRY]
            document = run([*command, "program.c"], folder, FINISHED, TIMEOUT_SECONDS).stdout
            denies_fault = covers(document, answer.first_choice)

    # This kind is advice, and claims no fault.
    findings = tuple(finding for finding in report.findings if finding.kind != "zero-size-allocation")
    messages = [f"line {finding.line}: {finding.severity}: {finding.message}" for finding in findings]
    return Opinion(report.verdict, (messages or reasons[-1:] or [""])[0], findings, denies_fault)


@dataclass(frozen=True)
class Trial:
    seed: int
    sample: Sample
    answer: Answer
    opinion: Opinion

    @property
    def claims(self) -> list[Finding]:
        """The findings that say that some run of this program faults. Others may rest on another caller's state."""
        program = self.sample.program
        if not program.is_open:
            return list(self.opinion.findings)
        roots = {ENTRY, *re.findall(r"\b(run_\d+)\(void\)", program.body)}
        has_state = "global_" in program.body.replace("global_unseen_", "")
        return [finding for finding in self.opinion.findings if finding.function in roots and not has_state]

    @property
    def is_refuted_by_runs(self) -> bool:
        return not self.answer.faults and any(map(self.answer.refutes, self.claims))

    @property
    def result(self) -> Result:
        if self.opinion.verdict is None:
            return Result.CRASH
        if self.opinion.denies_fault:
            return Result.FALSE_PROOF
        if self.answer.faults:
            return Result.FOUND if self.opinion.findings else Result.MISSED
        if not self.opinion.findings:
            return Result.PROVED if self.opinion.verdict == "safe" else Result.UNPROVED
        # The templates are right for every input and all that unseen code may do, which no number of runs could try.
        if self.is_refuted_by_runs or self.claims and not self.sample.has_mistake:
            return Result.FALSE_FINDING
        return Result.UNCONFIRMED
