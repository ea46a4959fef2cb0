"""A C program as a set of top-level definitions, whose names all end in a number."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

NAME = re.compile(r"\b[A-Za-z]\w*_\d+\b")
DEFINED_NAME = re.compile(rf"({NAME.pattern}|\bmain) ?[(\[{{=;]")
# Open code has this function, which may have this parameter.
ENTRY = "entry_0"
ARGUMENT = "argument"

# No system header unless it is needed, since reading one takes longer than analyzing the program.
PRELUDE = """\
typedef __SIZE_TYPE__ size_t;
typedef __UINTPTR_TYPE__ uintptr_t;
#define NULL ((void *)0)
#define offsetof __builtin_offsetof
void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *);
void *memset(void *, int, size_t), *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
char *strcpy(char *, const char *), *strcat(char *, const char *);
size_t strlen(const char *);
int rand(void);
_Noreturn void abort(void);
"""
# Each line comes before the programs that use one of its words.
EXTRAS = {
    "#include <gnu/libc-version.h>": "gnu_get_libc_version",
    "#include <sched.h>": "sched_yield",
    "#include <stdarg.h>": "va_list",
    "#include <stdio.h>": r"FILE|stdin|puts|\w*printf|sscanf",
    "#include <stdlib.h>": "atexit|bsearch|exit|getenv|qsort|strtol",
    "#include <string.h>": r"memchr|stpcpy|str(?!cpy|cat|len|uct|eam|tol)\w+",
    "#include <sys/mman.h>": "mmap|munmap",
    "#include <unistd.h>": r"getpagesize|read(?=\()",
    "#define TENFOLD(code) code code code code code code code code code code": "TENFOLD",
}


def prelude(extras: Iterable[str]) -> str:
    return "".join(["#define _GNU_SOURCE\n", PRELUDE, *(f"{line}\n" for line in extras)])


def name_of(definition: str) -> str:
    match = DEFINED_NAME.search(definition)
    if not match:
        raise ValueError(f"no name is defined in: {definition}")
    return match[1]


def is_function(definition: str) -> bool:
    return "\n{" in definition


def is_unseen(name: str) -> bool:
    return name.startswith(("unseen_", "global_unseen_"))


def reachable(definitions: dict[str, str], root: str) -> list[str]:
    """The names that `root` needs, in the order of `definitions`."""
    needed, pending = set(), [root]
    while pending:
        name = pending.pop()
        if name in definitions and name not in needed:
            needed.add(name)
            pending += NAME.findall(definitions[name])
    return [name for name in definitions if name in needed]


@dataclass(frozen=True)
class Program:
    definitions: tuple[str, ...]

    @staticmethod
    def of(definitions: Iterable[str]) -> "Program":
        """Keeps what `main` needs."""
        named = {name_of(definition): definition for definition in definitions}
        return Program(tuple(named[name] for name in reachable(named, "main")))

    @cached_property
    def is_open(self) -> bool:
        return any(name_of(definition) == ENTRY for definition in self.definitions)

    def hides(self, name: str) -> bool:
        """Whether only the oracle sees the definition."""
        return is_unseen(name) or name == "main" and self.is_open

    def shown(self, definition: str) -> str:
        name = name_of(definition)
        if is_unseen(name):
            definition = definition.replace("\n{", "\n{\n    oracle_enter_unseen();", 1)
        return f"#ifdef ORACLE\n{definition}\n#endif" if self.hides(name) else definition

    @cached_property
    def body(self) -> str:
        types = [text for text in self.definitions if text.startswith(("struct ", "union ", "#define "))]
        functions = [text for text in self.definitions if is_function(text)]
        variables = [text for text in self.definitions if text not in types and text not in functions]
        tags = [text.split(" {")[0] + ";" for text in types if not text.startswith("#")]
        prototypes = [text.splitlines()[0] + ";" for text in functions if name_of(text) != "main"]
        rest = map(self.shown, variables + functions)
        return "\n\n".join(["\n".join(tags), *types, "\n".join(prototypes), *rest]) + "\n"

    @cached_property
    def text(self) -> str:
        extras = [line for line, words in EXTRAS.items() if re.search(rf"\b({words})\b", self.body)]
        return f"{prelude(extras)}\n{self.body}"

    def renamed(self, suffix: str, main: str) -> str:
        """The body, fit to stand beside other programs in one file."""
        return NAME.sub(rf"\g<0>_{suffix}", self.body).replace("int main(void)", f"int {main}(void)")
