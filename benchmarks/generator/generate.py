"""Draws a program: its scenarios, how Besom gets to see them, and perhaps a mistake."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from random import Random

from .builder import Builder, text_parameters
from .mistakes import effects, masked, plant_blindly, plant_marked, tidy, without_mistakes
from .program import ARGUMENT, ENTRY, Program, reachable
from .scenarios import endless_scenario, heap_scenario, library_scenario, unseen_scenario


class Family(Enum):
    """A program may belong to several."""

    HEAP = "Lists and other heap shapes"
    LIBRARY = "Library calls"
    ENDLESS = "Callees that loop forever or exit"
    UNSEEN = "Calls without a body"
    OPEN = "Open code"
    LARGE = "Large programs"


SCENARIOS: dict[Family, tuple[Callable[[Builder], int], int]] = {
    Family.HEAP: (heap_scenario, 35),
    Family.LIBRARY: (library_scenario, 38),
    Family.ENDLESS: (endless_scenario, 16),
    Family.UNSEEN: (unseen_scenario, 11),
}
# Not the test of a loop, which would never end if the choice were fixed.
SINGLE_CHOICE = re.compile(r"^(?! *(?:while|for) ).*?(rand\(\)(?: % (\d+))?)", re.MULTILINE)


@dataclass(frozen=True)
class Sample:
    program: Program
    families: frozenset[Family]
    has_mistake: bool


def function(head: str, lines: list[str]) -> str:
    return "\n".join([head, "{", *(f"    {line}" for line in lines), "}"])


def define_main(builder: Builder, calls: list[str]) -> None:
    builder.define(function("int main(void)", [*calls, "return 0;"]), 0)


def define_entry(builder: Builder, instances: list[int]) -> None:
    """Besom sees one external function, and only the oracle has the `main` that calls it."""
    calls = [f"run_{instance}();" for instance in instances]
    result, run = f"result_{instances[-1]}", f"run_{instances[0]}"
    choice = SINGLE_CHOICE.search(builder.definitions[run])
    if result in builder.definitions:
        entry = function(f"const char *{ENTRY}(void)", [*calls[:-1], f"return {result}();"])
        driver = f"oracle_use_result({ENTRY}());"
    elif choice and builder.random.random() < 0.6:
        # The caller makes this choice. The test leaves no value that the oracle does not try.
        text, count = choice.string, choice[2] or "2"
        text = f"{text[: choice.start(1)]}(int){ARGUMENT}{text[choice.end(1) :]}"
        builder.definitions[run] = text.replace("(void)", f"(unsigned {ARGUMENT})", 1)
        lines = [f"if ({ARGUMENT} >= {count}) {{", "    return;", "}", f"{run}({ARGUMENT});", *calls[1:]]
        entry = function(f"void {ENTRY}(unsigned {ARGUMENT})", lines)
        driver = f"{ENTRY}(rand() % {count});"
    else:
        entry, driver = function(f"void {ENTRY}(void)", calls), f"{ENTRY}();"
    builder.define(entry, 0)
    define_main(builder, [driver])


def interrupt(builder: Builder, family: Family, used: list[str]) -> bool:
    """Puts a call that should make no difference before some statement, if there is a place for it."""
    places = effects({name: masked(builder.definitions[name]) for name in used}, used)
    if places:
        name, index = builder.random.choice(places)
        instance = builder.instantiate([builder.pick(f"interruptions/{family.name.lower()}*")])
        lines = builder.definitions[name].splitlines()
        lines.insert(index, re.sub(r"\S.*", f"interrupt_{instance}();", lines[index]))
        builder.definitions[name] = "\n".join(lines)
    return bool(places)


def finished(builder: Builder, has_mistake: bool) -> Program:
    definitions = {name: tidy(without_mistakes(draft)) for name, draft in builder.definitions.items()}
    used = reachable(definitions, "main")
    if has_mistake and (builder.random.random() < 0.75 or not effects(definitions, used)):
        definitions |= plant_marked(builder.random, builder.definitions, used)
    elif has_mistake:
        definitions |= plant_blindly(builder.random, definitions, used)
    return Program.of(definitions.values())


def generate(seed: int) -> Sample:
    random = Random(seed)
    weights = [weight for _, weight in SCENARIOS.values()]
    kinds = random.choices(list(SCENARIOS), weights, k=random.choice([1, 1, 1, 1, 2]))
    # What a callee that never returns demands is easily lost from its contract, so those are applied more often.
    [setting] = random.choices([None, Family.OPEN, Family.LARGE], [1, 2, 2] if Family.ENDLESS in kinds else [2, 1, 1])
    [interruption] = random.choices([None, Family.ENDLESS, Family.UNSEEN, Family.LIBRARY], [14, 2, 2, 1])
    has_light_ballast = setting == Family.LARGE and random.random() < 0.8
    families = {*kinds, Family.UNSEEN} if has_light_ballast else set(kinds)

    # Unseen code is assumed to leave valid pointers in the globals that it can name, which the hidden bodies do not.
    linkage = "static " if Family.UNSEEN in {*families, interruption} else ""
    late = random.choice(["3", "50", "1000"])
    builder = Builder(random, {"LINKAGE": linkage, "LATE": late} | text_parameters(random))
    instances = [SCENARIOS[kind][0](builder) for kind in kinds]
    used = [name for instance in instances for name in reachable(builder.definitions, f"run_{instance}")]
    text = "".join(builder.definitions[name] for name in used)

    # No contract speaks of what runs at exit, and a handler must not exit again.
    has_handler = "atexit" in text
    # One more unseen call could change such memory between a test and its use.
    shares_memory = Family.UNSEEN in kinds or Family.LIBRARY in kinds and "global_" in text
    is_harmless = not has_handler and not (interruption == Family.UNSEEN and shares_memory)
    if interruption and is_harmless and interrupt(builder, interruption, used):
        families.add(interruption)

    calls = [f"run_{instance}();" for instance in instances]
    if setting == Family.OPEN and not has_handler:
        families.add(setting)
        define_entry(builder, instances)
    elif setting == Family.LARGE:
        families.add(setting)
        # With a call of unseen code, an eighth of the statements makes a program large.
        ballast = builder.instantiate([builder.pick("ballast/light*" if has_light_ballast else "ballast/heavy*")])
        define_main(builder, [f"ballast_{ballast}();", *calls])
    else:
        define_main(builder, calls)
    has_mistake = random.random() < 0.5
    return Sample(finished(builder, has_mistake), frozenset(families), has_mistake)


def heap_program(seed: int) -> Program:
    """A closed program without a mistake, which needs no header."""
    builder = Builder(Random(seed), {})
    define_main(builder, [f"run_{heap_scenario(builder)}();" for _ in range(builder.random.choice([1, 1, 1, 2]))])
    return finished(builder, has_mistake=False)
