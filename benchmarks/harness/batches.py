"""Draws a project's faults, and groups them into batches that one run can judge."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from . import planting, syntax
from .cache import Cache
from .database import Compilation
from .planting import Mistake, Plant, plants_in
from .projects import RECIPES, Project
from .syntax import read_source
from .tools import clang_version

# Tests and build tools are analyzed with the rest, but get no faults.
NOT_THE_PRODUCT = re.compile(r"(^|/)(tests?|fuzzing|scripts)(/|\.c$)")

Batch = list[Plant]


def candidates(project: Project, store: Cache, jobs: int) -> list[Plant]:
    allocator = RECIPES[project.name].allocator
    rules = [clang_version(), repr(allocator), *(Path(str(it.__file__)).read_text() for it in (planting, syntax))]

    def in_file(file: str, compilation: Compilation) -> list[Plant]:
        def write(path: Path) -> None:
            path.write_text(json.dumps([asdict(plant) for plant in plants_in(compilation, file, allocator)]))

        stored = store.file(Cache.key(*rules, repr(compilation), read_source(compilation.file)), write)
        return [
            Plant(**it | {"mistake": Mistake(it["mistake"]), "edits": [tuple(edit) for edit in it["edits"]]})
            for it in json.loads(stored.read_text())
        ]

    files = {file: it for file, it in project.compilations().items() if not NOT_THE_PRODUCT.search(file)}
    with ThreadPoolExecutor(jobs) as pool:
        return [plant for plants in pool.map(in_file, files, files.values()) for plant in plants]


def draw(plants: list[Plant], count: int, runs: int, seed: int) -> list[Batch]:
    """A fault that fits into no batch gives way to the next."""
    waiting = sorted(plants, key=lambda it: Cache.key(str(seed), it.place, it.mistake))
    batches: list[Batch] = [[] for _ in range(runs)]

    def take(mistake: Mistake, wanted: int) -> None:
        for plant in [it for it in waiting if it.mistake == mistake]:
            batch = next((it for it in batches if not any(plant.may_hide(other) for other in it)), None)
            if batch is not None and wanted > 0 and sum(map(len, batches)) < count:
                batch.append(plant)
                waiting.remove(plant)
                wanted -= 1

    # The rare kinds go first, since nearly every call can be doubled.
    take(Mistake.DROPPED, count // 3)
    take(Mistake.MOVED, count // 3)
    take(Mistake.DOUBLED, count)
    take(Mistake.MOVED, count)
    return [batch for batch in batches if batch]
