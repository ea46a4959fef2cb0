"""Correct programs over <sys/queue.h>, <utlist.h> and <uthash.h>.

A file in templates/containers holds one function for each operation:

    // ROLE KIND...   starts a function, which exists for these kinds of container only (default: all)
    [TAG TAG] code    a line for programs with one of these tags: the kind, or `owning`
    «a¦b»             one of these
    $NAME             a value from `Writer.values`
"""

import re
from dataclasses import dataclass
from enum import Enum
from random import Random
from string import Template

from .builder import TEMPLATES

SYSTEM_HEADERS = ["stdio.h", "stdlib.h", "string.h"]
NEW_NODE = "struct node *node = new_node(key);\n    if (!node)\n        return -1;"
FIELDS = {
    "LL": ["struct node *next"],
    "DL": ["struct node *next", "struct node *prev"],
    "CDL": ["struct node *next", "struct node *prev"],
    "INT": ["UT_hash_handle hh", "int id"],
    "STR": ["UT_hash_handle hh", "char id[24]"],
    "PTR": ["UT_hash_handle hh", "void *id"],
}
SPARE_FIELDS = ["char flag", "double weight", "long stamps[3]"]


@dataclass(frozen=True)
class Library:
    header: str
    template: str
    kinds: tuple[str, ...]


QUEUE = Library("sys/queue.h", "queue.c.in", ("SLIST", "LIST", "STAILQ", "TAILQ", "CIRCLEQ"))
LIBRARIES = [
    QUEUE,
    Library("utlist.h", "utlist.c.in", ("LL", "DL", "CDL")),
    Library("uthash.h", "uthash.c.in", ("INT", "STR", "PTR")),
]


class Role(Enum):
    HELPER = "helper"
    FIRST = "first"
    ADDS = "adds"
    USES = "uses"
    EMPTIES = "empties"


@dataclass(frozen=True)
class Operation:
    role: Role
    name: str
    text: str


@dataclass(frozen=True)
class Holder:
    """Where the container lives, and how operations reach it."""

    # The container, as an operation names it.
    head: str
    parameter: str = ""
    # The parameter's name.
    passed: str = ""
    # What `main` passes.
    argument: str = ""
    definition: str = ""
    opening: tuple[str, ...] = ()
    closing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sample:
    seed: int
    library: Library
    kind: str
    text: str


def holders(declarator: str) -> list[Holder]:
    record = f"struct store {{\n    int version;\n    {declarator}items;\n}};"
    in_record = ("store->items", "struct store *store", "store")
    allocation = ("struct store *store = malloc(sizeof *store);", "if (!store)", "    return 1;")
    return [
        Holder("(*items)", f"{declarator}*items", "items", "&items", opening=(f"{declarator}items;",)),
        Holder(*in_record, "&store", record, ("struct store store;",)),
        Holder(*in_record, "store", record, allocation, ("free(store);",)),
        Holder("items", definition=f"static {declarator}items;"),
        Holder("items", definition=f"{declarator}items;"),
    ]


def listed(*items: str) -> str:
    return ", ".join(filter(None, items))


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.library = LIBRARIES[seed % len(LIBRARIES)]
        self.kind = self.random.choice(self.library.kinds)
        self.is_owning = self.random.random() < 0.5
        self.holder = self.random.choice(holders("struct head " if self.library == QUEUE else "struct node *"))
        self.static_share = self.random.choice([0, 0.5, 0.5, 1])
        self.operations = [*self.read("node.c.in"), *self.read(self.library.template)]

    def read(self, file: str) -> list[Operation]:
        operations = []
        for section in re.split(r"^// ", (TEMPLATES / "containers" / file).read_text(), flags=re.MULTILINE)[1:]:
            heading, text = section.split("\n", 1)
            role, *kinds = heading.split()
            if not kinds or self.kind in kinds:
                operations.append(Operation(Role(role), re.findall(r"(\w+)\(", text)[0], text.strip()))
        return operations

    def values(self) -> dict[str, str]:
        head = self.holder.head
        unlink = {
            "SLIST": f"&{head}, node, node, link",
            "STAILQ": f"&{head}, node, node, link",
            "LIST": "node, link",
        }.get(self.kind, f"&{head}, node, link")
        return {
            "STATIC": "static" if self.random.random() < self.static_share else "",
            "KIND": self.kind,
            "HEAD": head,
            "PLAIN": self.holder.parameter or "void",
            "KEYED": listed(self.holder.parameter, "int key"),
            "PASS": self.holder.passed and f"{self.holder.passed}, ",
            "NEW_NODE": NEW_NODE,
            "UNLINK": f"{self.kind}_REMOVE({unlink});",
            "END": f"(void *)&{head}" if self.kind == "CIRCLEQ" else "NULL",
        }

    def definition(self, operation: Operation) -> str:
        tags = {self.kind, "owning"} if self.is_owning else {self.kind}
        text = re.sub(
            r"^( *)\[([\w ]+)\] (.*\n)",
            lambda line: line[1] + line[3] if tags & set(line[2].split()) else "",
            operation.text,
            flags=re.MULTILINE,
        )
        text = re.sub(r"«(.*?)»", lambda choice: self.random.choice(choice[1].split("¦")), text)
        return Template(text).substitute(self.values()).lstrip()

    def declarations(self) -> list[str]:
        fields = ["int value", *FIELDS.get(self.kind, [f"{self.kind}_ENTRY(node) link"])]
        fields += self.random.sample(SPARE_FIELDS, self.random.randint(0, 2))
        if self.is_owning:
            fields.append("char *text")
        self.random.shuffle(fields)
        return [
            "\n".join(f"#include <{header}>" for header in [*SYSTEM_HEADERS, self.library.header]),
            "struct node {\n" + "".join(f"    {field};\n" for field in fields) + "};",
            f"{self.kind}_HEAD(head, node);" if self.library == QUEUE else "",
            "static char slots[16];" if self.kind == "PTR" else "",
            self.holder.definition,
        ]

    def call(self, *roles: Role) -> list[str]:
        operation = self.random.choice([it for it in self.operations if it.role in roles])
        if "$KEYED" not in operation.text:
            return [f"{operation.name}({self.holder.argument});"]
        number = self.random.randint(0, 5)
        # `argc` is a number that the analysis does not know.
        key = self.random.choice([str(number), str(number), f"argc % 8 + {number}"])
        if operation.role == Role.ADDS and self.random.random() < 0.4:
            loop = f"for (int key = 0; key < {key}; key++)"
            return [loop, f"    {operation.name}({listed(self.holder.argument, 'key')});"]
        return [f"{operation.name}({listed(self.holder.argument, key)});"]

    def main(self) -> str:
        lines = [*self.holder.opening, *self.call(Role.FIRST)]
        for _ in range(self.random.randint(1, 3)):
            lines += self.call(Role.ADDS)
        for _ in range(self.random.randint(2, 7)):
            lines += self.call(Role.ADDS, Role.USES) if self.random.random() < 0.95 else self.call(Role.EMPTIES)
        lines += [*self.call(Role.EMPTIES), *self.holder.closing, "return 0;"]
        return "int main(int argc, char **argv)\n{\n" + "".join(f"    {line}\n" for line in lines) + "}"

    def text(self) -> str:
        functions = [self.main()]
        # A template uses only those above it.
        for operation in reversed(self.operations):
            if any(re.search(rf"\b{operation.name}\b", function) for function in functions):
                functions.insert(0, self.definition(operation))
        return "\n\n".join(filter(None, [*self.declarations(), *functions])) + "\n"


def generate(seed: int) -> Sample:
    writer = Writer(seed)
    return Sample(seed, writer.library, writer.kind, writer.text())
