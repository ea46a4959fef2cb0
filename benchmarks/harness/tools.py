"""Running other programs, and the options that every benchmark has."""

import os
import shlex
import subprocess
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Callable, Container, Sequence
from functools import cache
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[2]
CLANG = os.environ.get("CLANG", "clang-19")

Command = Sequence[str | Path]


class Failure(Exception):
    """The benchmark cannot go on."""


def run(
    command: Command, folder: Path | None = None, accepted: Container[int] = (0,), timeout: float | None = None
) -> subprocess.CompletedProcess[str]:
    shown = shlex.join(map(str, command))
    try:
        done = subprocess.run(
            command, check=False, cwd=folder, capture_output=True, text=True, errors="replace", timeout=timeout
        )
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{shown} did not end within {timeout} s") from error
    except OSError as error:
        raise Failure(f"{shown}: {error}") from error
    if done.returncode not in accepted:
        raise Failure(f"{shown} ended with status {done.returncode}:\n{done.stderr[-3000:]}")
    return done


def output_of(command: Command, folder: Path | None = None) -> str:
    return run(command, folder).stdout


@cache
def clang_version() -> str:
    return output_of([CLANG, "--version"])


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def absolute(text: str) -> Path:
    return Path(text).resolve()


def common_arguments(description: str | None) -> ArgumentParser:
    parser = ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("--besom", type=absolute, metavar="FILE", help="the binary (default: make a release build)")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count(), metavar="N", help="workers (default: all)")
    parser.add_argument(
        "--work",
        type=absolute,
        default=ROOT / "target/benchmarks",
        metavar="DIR",
        help="for downloads, stored answers and failing programs (default: target/benchmarks)",
    )
    return parser


def finish(main: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(main())
    except Failure as failure:
        say(f"error: {failure}")
        sys.exit(2)
