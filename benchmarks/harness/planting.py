"""Places in real code where changing a call of `free` certainly makes a fault.

The code is read as text, by its indentation. A place that the rules cannot vouch for is left out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

from .database import Compilation
from .tools import output_of

FREE = re.compile(r"\s+((?:uv__|k|v|kv)?free\(((?:\w|->|\.)+)\);)\s*$")
ALLOCATORS = r"(?:uv__)?(?:malloc|calloc|strdup)|kv?[mz]alloc\w*|kv?calloc\w*|kstrn?dup|kmemdup\w*|v[mz]alloc\w*"
ACCESSORS = r"mem(?:cpy|set|cmp)|str(?:len|n?cpy|n?cmp|r?chr)|list_del|\w*(?:mutex|cond)_destroy"
# What follows one of these on a line may never be evaluated.
MAYBE_SKIPPED = re.compile(r"sizeof|assert|_ON\b|dbg|debug|\?|&&|\|\||\belse\b|\bfor\b|;")
LABEL = re.compile(r"\s*\w+:\s*$")
COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)


class Mistake(Enum):
    REMOVED = "removed from an error path"
    DOUBLED = "doubled"
    MOVED = "moved before the last use"


@dataclass(frozen=True)
class Plant:
    compilation: Compilation
    function: str
    mistake: Mistake
    # Of the call, from 1.
    line: int
    # The whole changed file, in which no other code has changed its line.
    text: str


def indentation(line: str) -> int:
    expanded = line.expandtabs()
    return len(expanded) - len(expanded.lstrip())


def compiled_lines(compilation: Compilation) -> set[int]:
    """The indices of the lines that the preprocessor keeps."""
    kept, index, is_own = set(), 0, False
    for line in output_of(compilation.clang("-E"), compilation.directory).split("\n"):
        if marker := re.match(r'# (\d+) "(.*)"', line):
            index, is_own = int(marker[1]) - 1, marker[2] == str(compilation.file)
            continue
        if is_own and line.strip():
            kept.add(index)
        index += 1
    return kept


@dataclass(frozen=True)
class Site:
    """A call of `free` on a line of its own, and the lines of its function around it, without comments."""

    function: str
    call: str
    pointer: str
    depth: int
    before: list[str]
    after: list[str]

    @staticmethod
    def at(lines: list[str], index: int) -> "Site | None":
        call = FREE.match(lines[index])
        if not call:
            return None
        start = next((at for at in range(index, -1, -1) if re.match(r"\w.*\(", lines[at])), None)
        end = next((at for at in range(index, len(lines)) if lines[at].startswith("}")), None)
        name = re.search(r"(\w*[a-z]\w*)\(", lines[start]) if start is not None else None
        if not name or any(line.startswith("}") for line in lines[start:index]):
            return None
        return Site(name[1], call[1], call[2], indentation(lines[index]), lines[start:index], lines[index + 1 : end])

    def owns_block(self) -> bool:
        """The pointer is a local variable that got a new block, and that no other place was given."""
        pointer, text = re.escape(self.pointer), "\n".join(self.before)
        is_local = re.search(rf"^\s+\w[\w ,*=]*\* ?{pointer}\b", text, re.MULTILINE)
        values = re.findall(rf"(?<![\w.>]){pointer} = (?:\([\w *]+\) ?)?(\w+)", text)
        values = [value for value in values if value != "NULL"]
        is_new = values and all(re.fullmatch(ALLOCATORS, value) for value in values)
        is_stored = re.search(rf"[^=!<>]= (\([\w *]+\) ?)?&?{pointer}\b(?!->\w+;|\[)", text)
        return bool(is_local and is_new and not is_stored)

    def is_on_error_path(self) -> bool:
        """The call follows a label, or stands in an `if` that leaves by `return` or `goto`."""
        code = [line for line in self.before if line.strip() and not line.startswith("#")]
        header = next(line for line in reversed(code) if indentation(line) < self.depth)
        if LABEL.match(header):
            return True
        rest = [line for line in self.after if line.strip()]
        block_end = next((at for at, line in enumerate(rest) if indentation(line) < self.depth), len(rest))
        statements = [line.strip() for line in rest[:block_end] if indentation(line) == self.depth]
        leaves = any(statement.startswith(("return", "goto ")) for statement in statements)
        return bool(leaves and re.match(r"\s*(} else )?if\b", header))

    def distance_to_last_use(self) -> int | None:
        """How many lines up the last statement of the same block is that certainly uses the pointer."""
        pointer = re.escape(self.pointer)
        use = re.compile(rf"(?<![\w.>&])(?<!&\(){pointer}(->|\[)|\b({ACCESSORS})\((.*, )?&?{pointer}(->\w+)?[,)]")
        code = [(distance, line) for distance, line in enumerate(reversed(self.before), 1) if line.strip()]
        for (distance, line), (_, above) in pairwise(code):
            if indentation(line) < self.depth:
                return None
            starts_statement = indentation(line) == self.depth and above.rstrip().endswith((";", "{", "}", ":"))
            if starts_statement and use.search(MAYBE_SKIPPED.split(line)[0]):
                return distance
        return None


def plants_in(compilation: Compilation) -> Iterator[Plant]:
    text = compilation.file.read_text(encoding="latin-1")
    lines = text.split("\n")
    code = COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text).split("\n")
    sites = {index: site for index in range(len(code)) if (site := Site.at(code, index))}
    compiled = compiled_lines(compilation) if sites else set()
    for index, site in sites.items():
        if index not in compiled:
            continue
        edits = {Mistake.DOUBLED: {index: lines[index].replace(site.call, f"{{ {site.call} {site.call} }}")}}
        removal = {index: lines[index].replace(site.call, ";")}
        if site.owns_block() and site.is_on_error_path():
            edits[Mistake.REMOVED] = removal
        if distance := site.distance_to_last_use():
            edits[Mistake.MOVED] = removal | {index - distance: site.call + lines[index - distance]}
        for mistake, changed in edits.items():
            edited = "\n".join(changed.get(at, line) for at, line in enumerate(lines))
            yield Plant(compilation, site.function, mistake, index + 1, edited)
