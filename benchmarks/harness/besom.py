"""Running Besom, and reading its JSON report."""

import json
from dataclasses import dataclass
from pathlib import Path

from .tools import ROOT, Command, Failure, output_of, run, say

# 0 is a clean run and 1 a run with findings.
FINISHED = (0, 1)


@dataclass(frozen=True)
class Finding:
    kind: str
    severity: str
    function: str
    file: str
    line: int
    message: str
    fingerprint: str
    # The file and line of each step.
    trace: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Function:
    name: str
    status: str
    contracts: int
    reason: str | None
    assumptions: list[str]


@dataclass(frozen=True)
class Report:
    verdict: str
    findings: list[Finding]
    functions: list[Function]
    failed_files: int

    @staticmethod
    def parse(text: str) -> "Report":
        try:
            report = json.loads(text)
        except json.JSONDecodeError as error:
            raise Failure(f"Besom's report is not JSON: {error}") from error
        findings = [
            Finding(
                finding["kind"],
                finding["severity"],
                finding["function"],
                finding["location"]["file"],
                finding["location"]["line"],
                finding["message"],
                finding["fingerprint"],
                tuple((step["location"]["file"], step["location"]["line"]) for step in finding["trace"]),
            )
            for finding in report["findings"]
        ]
        functions = [
            Function(
                function["name"], function["status"], function["contracts"], function["reason"], function["assumptions"]
            )
            for function in report["functions"]
        ]
        failed_files = sum(file["status"] == "failed" for file in report["files"])
        return Report(report["verdict"], findings, functions, failed_files)

    @property
    def complete(self) -> int:
        return sum(function.status == "complete" for function in self.functions)

    @property
    def with_contract(self) -> int:
        return sum(function.contracts > 0 for function in self.functions)


class Besom:
    def __init__(self, binary: Path | None) -> None:
        if binary is None:
            say("building Besom")
            output_of(["cargo", "build", "--release", "--locked"], ROOT)
        self.binary = binary or ROOT / "target/release/besom"
        output_of([self.binary, "--version"])

    def command(self, arguments: Command, jobs: int, cache: Path | None = None) -> Command:
        caching: Command = ["--cache-dir", cache] if cache else ["--no-cache"]
        return [self.binary, "check", "--format", "json", "--keep-going", "-j", str(jobs), *caching, *arguments]

    def json(self, arguments: Command, folder: Path, jobs: int, cache: Path) -> str:
        return run(self.command(arguments, jobs, cache), folder, FINISHED).stdout

    def check(self, arguments: Command, folder: Path, jobs: int = 1, timeout: float | None = None) -> Report:
        return Report.parse(run(self.command(arguments, jobs), folder, FINISHED, timeout).stdout)
