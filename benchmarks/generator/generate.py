"""Draws a program from the templates.

A template is C with four additions:

    name@           a top-level name, which gets the number of its instance
    $WORD           a parameter of the instance
    ⟨one‖another⟩   variants that are all right
    «right¦wrong»   a place for a mistake; there may be several wrong versions

Whether a program really faults is left to the oracle.
"""

import re
from functools import cache
from pathlib import Path
from random import Random
from string import Template

from .program import Program, is_function, name_of, reachable

TEMPLATES = Path(__file__).parent / "templates"
VARIANTS = re.compile(r"⟨([^⟩]*)⟩")
MISTAKES = re.compile(r"«([^»]*)»")
# A whole statement that is a call or a store. Variables are left alone: the oracle cannot see a read of an unset one.
EFFECT = re.compile(r" +(\w+\(.*\)|[^ ]*(->|\*|\.|\[)[^ ]* = .*);$")

ON_ONE_LIST = ["add", "grow", "sum", "count", "filter", "reverse", "drop", "rotate", "touch_found", "clear"]
ON_TWO_LISTS = ["move", "splice"]
# These need a primitive that only some shapes have.
NEEDS = {"remove_found": "unlink", "insert_at_found": "insert_after"}
DISGUISES = [("^ 0x5a5a", "^ 0x5a5a"), ("+ 40", "- 40"), ("| 1", "& ~(uintptr_t)1"), ("^ -1", "^ -1")]


@cache
def templates(pattern: str) -> list[str]:
    return [path.read_text(encoding="utf-8") for path in sorted(TEMPLATES.glob(pattern))]


def tidy(definition: str) -> str:
    return "\n".join(line.rstrip() for line in definition.splitlines() if line.strip())


def without_mistakes(text: str) -> str:
    return MISTAKES.sub(lambda place: place[1].split("¦")[0], text)


class Builder:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.definitions: dict[str, str] = {}
        self.instances = 0

    def instantiate(self, texts: list[str], inner: int = 0) -> int:
        """Of two definitions with one name, the first counts."""
        self.instances += 1
        parameters = self.parameters() | {"INNER": f"_{inner}"}
        for text in texts:
            self.define(Template(text).substitute(parameters), self.instances)
        return self.instances

    def define(self, text: str, instance: int) -> None:
        for definition in text.replace("@", f"_{instance}").strip().split("\n\n"):
            chosen = VARIANTS.sub(lambda variants: self.random.choice(variants[1].split("‖")), definition)
            self.definitions.setdefault(name_of(chosen), chosen)

    def parameters(self) -> dict[str, str]:
        choose = self.random.choice
        fields = ["int value;", "struct payload@ payload;", choose(["", "long spare;", "char flags[3];"])]
        self.random.shuffle(fields)
        link_position = self.random.randint(0, len(fields))
        hide, reveal = choose(DISGUISES)
        return {
            "BEFORE": "\n    ".join(fields[:link_position]),
            "AFTER": "\n    ".join(fields[link_position:]),
            "TEST": choose(["rand()", "node->value", "node->value == 0"]),
            "SMALL": str(self.random.randint(2, 5)),
            "POWER": choose(["16", "32", "64"]),
            "INTEGER": choose(["char", "short", "int", "long"]),
            "HIDE": hide,
            "REVEAL": reveal,
        }

    def list_type(self, may_nest: bool) -> int:
        shape = self.random.choice(templates("lists/*"))
        if may_nest and self.random.random() < 0.15:
            inner = self.list_type(may_nest=False)
            return self.instantiate([*templates("nested.c.in"), shape, *templates("operations.c.in")], inner)
        payload = self.random.choice(templates("payloads/*"))
        return self.instantiate([payload, shape, *templates("operations.c.in")])

    def list_scenario(self) -> int:
        instance = self.list_type(may_nest=True)
        lists = self.random.choice([["first"], ["first"], ["first", "second"]])
        opening, closing = [], []
        for name in lists:
            clear = self.random.choice(["clear@", "clear@", "clear@", "clear_recursively@"])
            release = [f"«{clear}¦drop@»({name});"]
            match self.random.choice(["stack", "stack", "global", "heap"]):
                case "stack":
                    opening += [f"struct list@ own_{name}, *{name} = &own_{name};"]
                case "global":
                    self.define(f"static struct list@ global_{name}@;", instance)
                    opening += [f"struct list@ *{name} = &global_{name}@;"]
                    release *= self.random.randint(0, 1)
                case _:
                    opening += [f"struct list@ *{name} = malloc(sizeof *{name});", f"if (!{name}) {{", "    abort();"]
                    opening += ["}"]
                    release += [f"free({name});"]
            opening += [f"init@({name});", f"grow@({name});"]
            closing += release
        steps = [line for _ in range(self.random.randint(1, 3)) for line in self.step(instance, lists)]
        body = "".join(f"    {line}\n" for line in opening + steps + closing)
        self.define(f"static void run@(void)\n{{\n{body}}}", instance)
        return instance

    def step(self, instance: int, lists: list[str]) -> list[str]:
        supported = [name for name, primitive in NEEDS.items() if f"{primitive}_{instance}" in self.definitions]
        if len(lists) == 2 and self.random.random() < 0.5:
            call = f"{self.random.choice(ON_TWO_LISTS)}@({', '.join(self.random.sample(lists, 2))});"
        else:
            call = f"{self.random.choice(ON_ONE_LIST + supported)}@({self.random.choice(lists)});"
        guard = self.random.choice([None] * 7 + ["if", "if", "while"])
        return [f"{guard} (rand()) {{", f"    {call}", "}"] if guard else [call]

    def main(self) -> None:
        calls = ""
        for _ in range(self.random.choice([1, 1, 1, 2])):
            if self.random.random() < 0.5:
                instance = self.list_scenario()
            else:
                instance = self.instantiate([self.random.choice(templates("scenarios/*"))])
            calls += f"    run_{instance}();\n"
        self.define(f"int main(void)\n{{\n{calls}    return 0;\n}}", 0)


def plant_marked(random: Random, drafts: dict[str, str], used: list[str]) -> dict[str, str]:
    name, place = random.choice([(name, place) for name in used for place in MISTAKES.finditer(drafts[name])])
    wrong = random.choice(place[1].split("¦")[1:])
    return {name: tidy(without_mistakes(drafts[name][: place.start()] + wrong + drafts[name][place.end() :]))}


def plant_blindly(random: Random, definitions: dict[str, str], used: list[str]) -> dict[str, str]:
    """Drops, repeats or delays a statement, which makes mistakes that no template foresees."""
    functions = {name: definitions[name].splitlines() for name in used if is_function(definitions[name])}
    name, index = random.choice(
        [
            (name, index)
            for name, lines in functions.items()
            for index, line in enumerate(lines)
            if EFFECT.match(line) and name != "main"
        ]
    )
    lines = functions[name]
    line, following = lines[index : index + 2]
    edits = [[following], [line, line, following]]
    if EFFECT.match(following):
        edits += [[following, line]] * 2
    lines[index : index + 2] = random.choice(edits)
    return {name: "\n".join(lines)}


def generate(seed: int, mistake_rate: float = 0.5) -> Program:
    random = Random(seed)
    builder = Builder(random)
    builder.main()
    definitions = {name: tidy(without_mistakes(draft)) for name, draft in builder.definitions.items()}
    if random.random() < mistake_rate:
        used = reachable(definitions, "main")
        if random.random() < 0.7:
            definitions |= plant_marked(random, builder.definitions, used)
        else:
            definitions |= plant_blindly(random, definitions, used)
    return Program.of(definitions.values())
