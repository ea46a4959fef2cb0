"""Findings on the real projects, against the verdicts in `verdicts.tsv`."""

from dataclasses import dataclass
from pathlib import Path

from .besom import Finding, Report
from .cache import Cache
from .table import print_table, share
from .tools import ROOT, Failure, say

VERDICTS = ROOT / "benchmarks/verdicts.tsv"
COLUMNS = ["project", "fingerprint", "place", "function", "kind", "verdict", "reason"]


@dataclass(frozen=True)
class Reported:
    project: str
    finding: Finding

    @property
    def key(self) -> tuple[str, str]:
        return self.project, self.finding.fingerprint

    def open_row(self) -> str:
        finding = self.finding
        cells = [*self.key, f"{finding.file}:{finding.line}", finding.function, finding.kind, "?", finding.message]
        return "\t".join(cells) + "\n"


def read_verdicts() -> dict[tuple[str, str], bool]:
    """Whether each finding is real."""
    verdicts = {}
    for number, line in enumerate(VERDICTS.read_text().splitlines(), 1):
        if line and not line.startswith("#"):
            row = dict(zip(COLUMNS, line.split("\t"), strict=False))
            if row.get("verdict") not in ("real", "false") or not row.get("reason"):
                raise Failure(f"{VERDICTS}:{number}: expected {', '.join(COLUMNS)}, with `real` or `false` as verdict")
            verdicts[row["project"], row["fingerprint"]] = row["verdict"] == "real"
    return verdicts


def measure_precision(reports: dict[str, Report], sample_size: int, seed: int, unjudged_file: Path) -> None:
    verdicts = read_verdicts()
    reported = [Reported(name, finding) for name, report in reports.items() for finding in report.findings]
    # Ordered by a hash, a sample keeps its members while other findings come and go.
    reported.sort(key=lambda it: Cache.key(str(seed), *it.key))
    rows, unjudged = [], []
    for severity in ("error", "warning"):
        group = [it for it in reported if it.finding.severity == severity]
        sample = group[:sample_size]
        judged = [verdicts[it.key] for it in sample if it.key in verdicts]
        unjudged += [it.open_row() for it in sample if it.key not in verdicts]
        rows.append((severity, len(group), len(sample), len(sample) - len(judged), share(sum(judged), len(judged))))
    print_table("Findings", ["Severity", "Reported", "Sampled", "Not judged", "Real (model-labelled)"], rows)
    unjudged_file.parent.mkdir(parents=True, exist_ok=True)
    unjudged_file.write_text("".join(sorted(unjudged)))
    if unjudged:
        say(f"{len(unjudged)} sampled findings have no verdict; their rows for {VERDICTS.name} are in {unjudged_file}")
