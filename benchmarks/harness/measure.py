"""Wall time and peak memory of Besom and of Clang."""

import os
import re
import shlex
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .besom import FINISHED, Report
from .database import Compilation
from .tools import Command, Failure, run

SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_bytes: int
    output: str
    log: str

    @property
    def report(self) -> Report:
        return Report.parse(self.output)

    def statistic(self, name: str) -> int:
        match = re.search(rf"^{name} +(\d+)$", self.log, re.MULTILINE)
        if not match:
            raise Failure(f"--stats printed no `{name}`")
        return int(match[1])


def resident_bytes(process: int) -> int:
    """Of a process and its descendants, since Besom parses in processes of its own."""
    total = 0
    with suppress(OSError):  # It may end at any time.
        total += int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        for children in Path(f"/proc/{process}/task").glob("*/children"):
            total += sum(resident_bytes(int(child)) for child in children.read_text().split())
    return total


def measure_besom(command: Command, folder: Path) -> Measured:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen([*command, "--stats"], cwd=folder, stdout=output, stderr=log)
        samples, has_ended = [], threading.Event()

        def sample() -> None:
            while not has_ended.wait(SAMPLE_SECONDS):
                samples.append(resident_bytes(process.pid))

        threading.Thread(target=sample).start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            has_ended.set()
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        measured = Measured(seconds, max([usage.ru_maxrss * 1024, *samples]), output.read(), log.read())
    if process.returncode not in FINISHED:
        raise Failure(f"{shlex.join(map(str, command))} ended with status {process.returncode}:\n{measured.log}")
    return measured


def time_clang(compilations: list[Compilation], action: list[str], jobs: int) -> float:
    """One process for each file, the largest first."""
    ordered = sorted(compilations, key=lambda it: -it.file.stat().st_size)
    commands = [it.clang(*action) for it in ordered]
    start = time.perf_counter()
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(run, commands, [it.directory for it in ordered]))
    return time.perf_counter() - start
