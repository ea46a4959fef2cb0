"""Enough of C's syntax to find the functions and statements of a file as it is written, with its macros."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from .database import Compilation
from .tools import output_of

COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""", re.DOTALL)
DIRECTIVE = re.compile(r"^[ \t]*#[ \t]*(\w*)(?:\\\r?\n|.)*", re.MULTILINE)
SPACE = re.compile(r"\s*")
LABEL = re.compile(r"case\b[^:;]*:|\w+\s*:")
BARE_KEYWORD = re.compile(r"(?:else|do)\b")
WORD_AND_PARENTHESIS = re.compile(r"(?!return\b)(\w+)\s*\(")
STARTS_BODY = re.compile(r"\s*[\w{]")
BRACKET = re.compile(r"[(){}]")
BRACKET_OR_END = re.compile(r"[(){};]")
SIGNATURE_END = re.compile(r"(\w*[a-z]\w*)\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\s*$")


def read_source(file: Path) -> str:
    """One character for each byte, so that an edit changes nothing else."""
    return file.read_bytes().decode("latin-1")


def blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def expanded_lines(compilation: Compilation) -> dict[int, str]:
    """What the preprocessor makes of each line that it keeps."""
    lines: dict[int, str] = {}
    number, is_own = 0, False
    for line in output_of(compilation.clang("-E"), compilation.directory).split("\n"):
        if marker := re.match(r'# (\d+) "(.*)"', line):
            number, is_own = int(marker[1]), marker[2] == str(compilation.file)
            continue
        if is_own and line.strip():
            lines[number] = lines.get(number, "") + line
        number += 1
    return lines


@dataclass(eq=False)
class Statement:
    # Without the statements inside: `{`, `if (x)`, `else`, a label, or all of a simple statement.
    head: str
    start: int
    end: int
    children: list["Statement"] = field(default_factory=list)
    parent: "Statement | None" = None

    def __post_init__(self) -> None:
        for child in self.children:
            child.parent = self

    def walk(self) -> Iterator["Statement"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def ancestors(self) -> Iterator["Statement"]:
        if self.parent:
            yield self.parent
            yield from self.parent.ancestors()

    def earlier(self) -> list["Statement"]:
        """The statements before it in its block, the nearest first."""
        return [it for it in reversed(self.parent.children) if it.start < self.start] if self.parent else []

    def later(self) -> list["Statement"]:
        return [it for it in self.parent.children if it.start > self.start] if self.parent else []

    @property
    def is_label(self) -> bool:
        return self.head.endswith(":")


class Source:
    def __init__(self, compilation: Compilation) -> None:
        text = read_source(compilation.file)
        self.expanded = expanded_lines(compilation)
        self.line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        # The text at the same offsets, less comments, literals, directives and what `#if` leaves out.
        self.code = self.compiled(COMMENT_OR_LITERAL.sub(lambda match: blank(match[0]), text))

    def line(self, offset: int) -> int:
        return bisect_right(self.line_starts, offset)

    def expansion(self, start: int, end: int) -> str:
        return "\n".join(self.expanded.get(line, "") for line in range(self.line(start), self.line(end) + 1))

    def compiled(self, text: str) -> str:
        # Judged by whole sections, since the preprocessor joins the lines of a macro's arguments.
        cuts = [match.start() for match in DIRECTIVE.finditer(text) if match[1].startswith(("if", "el", "endif"))]
        text = DIRECTIVE.sub(lambda match: blank(match[0]), text)
        return "".join(
            text[start:end] if self.expansion(start, end).strip() else blank(text[start:end])
            for start, end in pairwise([0, *cuts, len(text)])
        )

    def after_brackets(self, opening: int) -> int:
        depth = 0
        for match in BRACKET.finditer(self.code, opening):
            depth += 1 if match[0] in "({" else -1
            if depth == 0:
                return match.end()
        return len(self.code)

    def after_space(self, offset: int) -> int:
        space = SPACE.match(self.code, offset)
        return space.end() if space else offset

    def functions(self) -> Iterator[tuple[str, int, Statement]]:
        """Each with its name, the offset of the name, and its body."""
        end = 0
        while (opening := self.code.find("{", end)) >= 0:
            signature = SIGNATURE_END.search(self.code, max(end, self.code.rfind(";", end, opening)), opening)
            end = self.after_brackets(opening)
            if signature:
                yield signature[1], signature.start(), self.statement(opening)

    def end_of_control(self, start: int) -> int | None:
        """Where the head ends, if it governs another statement. A macro such as `list_for_each` can."""
        if keyword := BARE_KEYWORD.match(self.code, start):
            return keyword.end()
        if word := WORD_AND_PARENTHESIS.match(self.code, start):
            end = self.after_brackets(word.end() - 1)
            if word[1] in ("if", "for", "while", "switch") or STARTS_BODY.match(self.code, end):
                return end
        return None

    def statement(self, offset: int) -> Statement:
        code, start = self.code, self.after_space(offset)
        if code.startswith("{", start):
            children, end, closing = [], start + 1, self.after_brackets(start) - 1
            while self.after_space(end) < closing:
                children.append(self.statement(end))
                end = max(children[-1].end, end + 1)
            return Statement("{", start, closing + 1, children)
        if label := LABEL.match(code, start):
            return Statement(label[0], start, label.end())
        if head_end := self.end_of_control(start):
            child = self.statement(head_end)
            return Statement(code[start:head_end], start, child.end, [child])
        end = start
        while (mark := BRACKET_OR_END.search(code, end)) and mark[0] in "({":
            end = self.after_brackets(mark.start())
        end = len(code) if not mark else mark.end() if mark[0] == ";" else mark.start()
        return Statement(code[start:end], start, end)
