"""Scenarios. Each defines a function `run@` with all it needs, and returns the number of its instance."""

from .builder import Builder, templates

ON_ONE_LIST = ["add", "grow", "sum", "count", "filter", "reverse", "drop", "rotate", "touch_found", "clear"]
ON_TWO_LISTS = ["move", "splice"]
# These need a primitive that only some shapes have.
NEEDS = {"remove_found": "unlink", "insert_at_found": "insert_after"}


def list_type(builder: Builder, may_nest: bool) -> int:
    shape = builder.pick("lists/*")
    if may_nest and builder.random.random() < 0.15:
        inner = list_type(builder, may_nest=False)
        return builder.instantiate([*templates("nested.c.in"), shape, *templates("operations.c.in")], inner)
    payload = builder.pick("payloads/*")
    return builder.instantiate([payload, shape, *templates("operations.c.in")])


def list_scenario(builder: Builder) -> int:
    instance = list_type(builder, may_nest=True)
    lists = builder.random.choice([["first"], ["first"], ["first", "second"]])
    opening, closing = [], []
    for name in lists:
        clear = builder.random.choice(["clear@", "clear@", "clear@", "clear_recursively@"])
        release = [f"«{clear}¦drop@»({name});"]
        match builder.random.choice(["stack", "stack", "global", "heap"]):
            case "stack":
                opening += [f"struct list@ own_{name}, *{name} = &own_{name};"]
            case "global":
                builder.define(f"static struct list@ global_{name}@;", instance)
                opening += [f"struct list@ *{name} = &global_{name}@;"]
                release *= builder.random.randint(0, 1)
            case _:
                opening += [f"struct list@ *{name} = malloc(sizeof *{name});", f"if (!{name}) {{", "    abort();"]
                opening += ["}"]
                release += [f"free({name});"]
        opening += [f"init@({name});", f"grow@({name});"]
        closing += release
    steps = [line for _ in range(builder.random.randint(1, 3)) for line in step(builder, instance, lists)]
    body = "".join(f"    {line}\n" for line in opening + steps + closing)
    builder.define(f"static void run@(void)\n{{\n{body}}}", instance)
    return instance


def step(builder: Builder, instance: int, lists: list[str]) -> list[str]:
    supported = [name for name, primitive in NEEDS.items() if f"{primitive}_{instance}" in builder.definitions]
    if len(lists) == 2 and builder.random.random() < 0.5:
        call = f"{builder.random.choice(ON_TWO_LISTS)}@({', '.join(builder.random.sample(lists, 2))});"
    else:
        call = f"{builder.random.choice(ON_ONE_LIST + supported)}@({builder.random.choice(lists)});"
    guard = builder.random.choice([None] * 7 + ["if", "if", "while"])
    return [f"{guard} (rand()) {{", f"    {call}", "}"] if guard else [call]


def heap_scenario(builder: Builder) -> int:
    if builder.random.random() < 0.5:
        return list_scenario(builder)
    return builder.instantiate([builder.pick("scenarios/*")])


def text_scenario(builder: Builder, writer: str) -> int:
    return builder.instantiate([builder.pick(f"text/{part}.c.in") for part in ("storages", writer, "readers")])


def library_scenario(builder: Builder) -> int:
    if builder.random.random() < 0.55:
        return text_scenario(builder, "writers")
    return builder.instantiate([builder.pick("library/*")])


def unseen_scenario(builder: Builder) -> int:
    if builder.random.random() < 0.2:
        return text_scenario(builder, "unseen_writer")
    return builder.instantiate([builder.pick("unseen/*")])


def endless_scenario(builder: Builder) -> int:
    """Some state, a callee that uses it and may not return, and the calls that lead there."""
    inner = list_type(builder, may_nest=False) if builder.random.random() < 0.25 else 0
    parts = ("list_state" if inner else "states", "loops", "callers")
    return builder.instantiate([builder.pick(f"endless/{part}.c.in") for part in parts], inner)
