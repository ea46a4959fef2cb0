"""Places in real code where changing a call of the project's free function makes a fault.

A place that the rules cannot vouch for is left out.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from .database import Compilation
from .projects import Allocator
from .syntax import Source, Statement, read_source

CAST = r"(?:\([\w\s*]+\)\s*)?"
# An lvalue without side effects. `G(L)` is Lua's global state.
POINTER = r"\*?(?:G\(L\)|\w+)(?:->\w+|\.\w+|\[\w+\])*"
NULL = r"(?:NULL|0)\b"
CHANGE = r"\+\+|--|(?<![=!<>])=(?!=)"
ACCESSORS = r"mem(?:cpy|move|set|cmp)|str(?:len|n?cpy|n?cmp|r?chr)|list_del|\w*(?:mutex|cond)_destroy"
# What follows one of these in a statement may never be evaluated.
MAYBE_SKIPPED = re.compile(r"sizeof|assert|_ON\b|dbg|debug|\?|&&|\|\||\belse\b|\bfor\b|;")
# Conditions that the build settles, or that the authors hold to be impossible.
MAYBE_DEAD = re.compile(r"\bENABLE_|\bIS_ENABLED\b|\bNEVER\b|\(\s*0\s*[)&]")
JUMP = re.compile(r"return\b|goto\s+(\w+)")
SUCCESS = re.compile(r"return[\s(]*(?:0|true|\w*(?:SUCCESS|_OK))[\s)]*;")
EXIT = re.compile(r"\w*(?:exit|_die|abort)\s*\(")


class Mistake(StrEnum):
    DROPPED = "dropped from an error path"
    MOVED = "moved before the last use"
    DOUBLED = "doubled"


# The offsets of a piece of a file, and its new text. No edit adds or removes a line.
Edit = tuple[int, int, str]


@dataclass(frozen=True)
class Plant:
    # Relative to the project.
    file: str
    line: int
    mistake: Mistake
    edits: list[Edit]
    function: str
    first_line: int
    last_line: int
    callees: list[str]

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    def contains(self, file: str, line: int) -> bool:
        return file == self.file and self.first_line <= line <= self.last_line

    def may_hide(self, other: "Plant") -> bool:
        return self.function in (other.function, *other.callees) or other.function in self.callees


def edited(text: str, plants: Iterable[Plant]) -> str:
    for start, end, replacement in sorted((edit for plant in plants for edit in plant.edits), reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


@dataclass(frozen=True)
class Site:
    """A statement that frees `pointer`, in the function with this `body`."""

    source: Source
    body: Statement
    call: Statement
    pointer: str

    @property
    def name(self) -> str:
        """A pattern for the pointer, and not for a field of the same name."""
        return rf"(?<![\w.>]){re.escape(self.pointer)}(?!\w)"

    @property
    def before(self) -> str:
        return self.source.code[self.body.start : self.call.start]

    def assignments(self) -> list[tuple[Statement, str]]:
        """Those to the pointer above the call, each with the text from its value on."""
        pattern = re.compile(rf"{self.name}\s*=(?!=)\s*{CAST}")
        above = (it for it in self.body.walk() if it.start < self.call.start)
        return [(it, it.head[match.end() :]) for it in above for match in pattern.finditer(it.head)]

    def is_null_at(self, statement: Statement) -> bool:
        """By a test around the statement."""
        is_null = rf"!\s*{self.name}\s*[)&]|{self.name}\s*==\s*{NULL}|{NULL}\s*==\s*{self.name}\s*[)&]"
        is_null += rf"|!\s*\(\s*{self.name}\s*=|\(\s*{self.name}\s*=[^=].*\)\s*==\s*{NULL}"
        heads = (it.head for it in statement.ancestors())
        return any("||" not in head and re.search(is_null, head, re.DOTALL) for head in heads)

    def may_free_block(self) -> bool:
        """The call can run, with a pointer that is not null, and leaves the pointer as it is."""
        around = [self.call, *self.call.ancestors()]
        tests = [it.head for it in around] + [
            it.earlier()[0].head for it in around if it.head == "else" and it.earlier()
        ]
        if any(MAYBE_DEAD.search(test) for test in tests) or self.is_null_at(self.call):
            return False
        if re.search(CHANGE, self.source.expansion(self.call.start, self.call.end - 1)):
            return False
        values = [value for _, value in self.assignments()]
        is_only_null = values and all(re.match(NULL, value) for value in values)
        # A macro may assign to what it is given.
        variable = re.findall(r"\w+", self.pointer)[0]
        may_be_set = re.search(rf"(?<!&)&\(?{variable}\b|\b[A-Z_]{{2,}}\w*\([^;]*{self.name}", self.before)
        return bool(may_be_set or not is_only_null)

    def allocation(self, allocator: Allocator) -> Statement | None:
        """The last one, if the pointer is a local variable that got only new blocks and was stored nowhere."""
        declaration = re.compile(rf"(?!static\b|return\b)\w[\w\s,*=\[\]]*\*\s*{self.name}\s*[=,;]")
        blocks = self.call.ancestors()
        is_local = any(declaration.match(it.head) for block in blocks for it in block.children)
        values = [(it, value) for it, value in self.assignments() if not re.match(NULL, value)]
        are_new = all(re.match(rf"(?:{allocator.allocate})\s*\(", value) for _, value in values)
        is_stored = re.search(rf"[^=!<>]=\s*{CAST}&?{self.name}(?!->\w+;|\[)|&{self.name}\s*[,)]", self.before)
        return values[-1][0] if is_local and values and are_new and not is_stored else None

    def with_guard(self) -> Statement:
        """The call, or an `if (pointer)` that holds nothing else."""
        guard = re.compile(rf"if\s*\(\s*{self.name}\s*(!=\s*{NULL}\s*)?\)")
        for outer in self.call.ancestors():
            if guard.fullmatch(outer.head):
                return outer
            if outer.head != "{" or outer.children[0] is not self.call:
                break
        return self.call

    def returns_after(self, statement: Statement) -> bool:
        """The function goes on to its end. It neither loops, nor names a success, nor exits, which leaks nothing."""
        for later in statement.later():
            if EXIT.match(later.head) or SUCCESS.match(later.head):
                return False
            if jump := JUMP.match(later.head):
                labels = (it for it in self.body.walk() if it.head == f"{jump[1]}:" and it.start > later.start)
                return not jump[1] or any(self.returns_after(label) for label in labels)
        return statement.parent is self.body

    def is_on_error_path(self, allocation: Statement) -> bool:
        """The new block gets to the call through a label, or in an `if` that leaves by `return` or `goto`."""
        call = self.with_guard()
        if not self.returns_after(call):
            return False
        labels = []
        for earlier in call.earlier():
            if JUMP.match(earlier.head) or earlier.start <= allocation.start:
                break
            if earlier.is_label:
                labels.append(earlier.head.rstrip(": \t"))
        for it in self.body.walk():
            jump = JUMP.match(it.head)
            if jump and jump[1] in labels and it.start > allocation.start and not self.is_null_at(it):
                return True
        branch = call.parent.parent if call.parent else None
        follows_allocation = any(it is allocation.parent for it in call.ancestors())
        return bool(branch and re.match(r"if\b", branch.head) and follows_allocation)

    def last_use(self) -> Statement | None:
        """The nearest statement above, in the same block, that certainly uses the block."""
        use = re.compile(
            rf"(?<![&*])(?<!&\(){self.name}(->|\[)|\b({ACCESSORS})\((.*,\s*)?(&{self.name}->\w+|{self.name})\s*[,)]"
        )
        variables = "|".join(re.findall(r"(?<![\w.>])\w+", self.call.head))
        operand = rf"(?:(?<![\w.>])(?:{variables})\b|{self.name})"
        change = re.compile(rf"{operand}\s*(?:[-+]?=(?!=)|\+\+|--)|(?:&|\+\+|--){operand}\s*[,);]")
        for earlier in self.call.earlier():
            text = self.source.code[earlier.start : earlier.end]
            if earlier.is_label or JUMP.match(earlier.head) or change.search(text):
                return None
            is_expanded = use.search(self.source.expansion(earlier.start, earlier.start + len(earlier.head)))
            ends_loop = earlier.head.startswith("while") and [it.head for it in earlier.earlier()[:1]] == ["do"]
            if use.search(MAYBE_SKIPPED.split(earlier.head)[0]) and is_expanded and not ends_loop:
                return earlier
        return None

    def mistakes(self, allocator: Allocator) -> Iterator[tuple[Mistake, list[Edit]]]:
        start, end, call = self.call.start, self.call.end, self.call.head
        yield Mistake.DOUBLED, [(start, end, f"{{ {call} {call} }}")]
        if (allocation := self.allocation(allocator)) and self.is_on_error_path(allocation):
            yield Mistake.DROPPED, [(start, end, ";")]
        if use := self.last_use():
            yield Mistake.MOVED, [(use.start, use.start, f"{call} "), (start, end, ";")]


def plants_in(compilation: Compilation, file: str, allocator: Allocator) -> Iterator[Plant]:
    if not re.search(rf"\b(?:{allocator.free})\s*\(", read_source(compilation.file)):
        return
    free = re.compile(rf"(?:{allocator.free}) *\( *{allocator.context}{CAST}({POINTER}) *(?:,.*)?\);")
    source = Source(compilation)
    for function, start, body in source.functions():
        # A fault in the allocator itself would show in every other function.
        if re.fullmatch(f"{allocator.free}|{allocator.allocate}", function):
            continue
        for statement in body.walk():
            call = free.fullmatch(statement.head)
            if not call or "\n" in call[0] or not (site := Site(source, body, statement, call[1])).may_free_block():
                continue
            callees = sorted(set(re.findall(r"(\w+)\s*\(", source.expansion(body.start, body.end - 1))))
            lines = source.line(start), source.line(body.end - 1)
            for mistake, edits in site.mistakes(allocator):
                yield Plant(file, source.line(statement.start), mistake, edits, function, *lines, callees)
