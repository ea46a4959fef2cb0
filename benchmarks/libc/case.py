"""One drawn call as C text, which is the same for the compiler and for Besom but for the macros."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from random import Random

from . import parts
from .draw import Draw, Row
from .parts import Argument, Buffer, Descriptor, Handle, Part, Record, literal

MARKER = "MARKER;"
FIRST_DESCRIPTOR = 20


class Damage(Enum):
    SHORT = "too short"
    NULL = "null"
    FREED = "freed"


@dataclass
class Text:
    """The statements of a case, by the time at which they run."""

    setup: list[str] = field(default_factory=list)
    # What makes the hidden inputs equal to the real ones, after the call.
    reveals: list[str] = field(default_factory=list)
    sees: list[str] = field(default_factory=list)
    cleanup: list[str] = field(default_factory=list)

    def declare(self, name: str, value: Argument, damage: Damage | None, is_hidden: bool) -> None:
        match value:
            case Buffer():
                self.declare_buffer(name, value, damage, is_hidden and value.is_drawn)
            case Record(type, initializer):
                size = f"sizeof({type})" + (f" - _Alignof({type})" if damage == Damage.SHORT else "")
                self.setup.append(f"__typeof__({type}) {name}_value{f' = {initializer}' if initializer else ''};")
                if not initializer:
                    self.setup.append(f"filled(&{name}_value, sizeof {name}_value);")
                self.declare_block(name, f"__typeof__({type})", f"&{name}_value", size, damage)
                if not value.is_opaque and damage in (None, Damage.SHORT):
                    self.sees.append(f"SEE_BLOCK({name}, {size}, _Alignof({type}));")
            case Handle(opening, closer, is_consumed):
                self.setup.append(f"HANDLE({name}, {opening});")
                # Besom takes a resized block to move always, so the old address is not compared.
                if closer != "free":
                    self.setup.append(f"KNOWN({name});")
                if damage:
                    self.setup.append(f"{closer}({name});" + (f" {name} = NULL;" if damage == Damage.NULL else ""))
                elif not is_consumed:
                    self.cleanup.append(f"{closer}({name});")
            case Descriptor(making):
                self.setup.append(f"int {name} = DESCRIPTOR({FIRST_DESCRIPTOR + len(self.setup)}, {making});")
            case int() if is_hidden and 0 <= value < 1 << 16:
                self.setup.append(f"int {name} = __VERIFIER_nondet_int();")
                self.setup.append(f"GIVEN({name} >= {max(value - 2, 0)}); GIVEN({name} <= {value + 2});")
                self.reveals.append(f"{name} == {value}")
            case _:
                self.setup.append(f"__auto_type {name} = {value};")

    def declare_buffer(self, name: str, buffer: Buffer, damage: Damage | None, is_hidden: bool) -> None:
        width = 1 if buffer.unit == "char" else 4
        contents = buffer.contents[:-width] if damage == Damage.SHORT else buffer.contents
        source, size = literal(contents), len(contents)
        if is_hidden and size and width == 1:
            source = f"{name}_hidden"
            unknown = ", ".join("__VERIFIER_nondet_char()" if byte else "0" for byte in contents)
            self.setup.append(f"unsigned char {source}[] = {{{unknown}}};")
            self.setup += [f"GIVEN({source}[{index}]);" for index, byte in enumerate(contents) if byte]
            self.reveals += [f"{source}[{index}] == {byte}" for index, byte in enumerate(contents) if byte]
        self.declare_block(name, buffer.unit, source, str(size), damage)
        if damage in (None, Damage.SHORT):
            condition = f"if (memcmp({name}, {source}, {size})) " if buffer.is_input else ""
            self.sees.append(f"{condition}SEE_BLOCK({name}, {size}, {width});")

    def declare_block(self, name: str, type: str, source: str, size: str, damage: Damage | None) -> None:
        macro = {Damage.NULL: "NO_BLOCK", Damage.FREED: "FREED_BLOCK"}.get(damage or Damage.SHORT, "BLOCK")
        self.setup.append(f"{macro}({name}, {type}, {source}, {size});")


@dataclass(frozen=True)
class Case:
    function: str
    parts: Sequence[Part]
    errno: int
    # The argument that was spoilt, and how.
    damage: tuple[str, Damage] | None = None

    @property
    def flaw(self) -> str | None:
        """The rule that the call breaks, if any."""
        if self.damage:
            return f"{self.damage[0]} is {self.damage[1].value}"
        return next((part.rule for part in self.parts if isinstance(part, parts.Flaw)), None)

    def values(self) -> Iterator[tuple[str, Argument]]:
        count = 0
        for part in self.parts:
            if isinstance(part, parts.Named):
                yield part.name, part.value
            elif isinstance(part, Argument):
                yield f"a{count}", part
                count += 1

    def damages(self) -> Iterator[tuple[str, Damage]]:
        for name, value in self.values():
            if isinstance(value, Record) or isinstance(value, Buffer) and value.contents:
                yield from [(name, Damage.SHORT)] * 3
            if isinstance(value, Buffer | Record | Handle):
                yield from [(name, Damage.NULL), (name, Damage.FREED)]

    @property
    def can_be_hidden(self) -> bool:
        return any(isinstance(value, int) or isinstance(value, Buffer) and value.is_drawn for _, value in self.values())

    def call(self, name: str) -> tuple[str, str]:
        """The call, and the wrapper that it needs to make a `va_list`."""
        passed = [part for part in self.parts if isinstance(part, Argument | parts.Listed)]
        values = [part for part in passed if isinstance(part, Argument)]
        is_pointer = [isinstance(value, Buffer | Record | Handle) or value == "NULL" for value in values]
        arguments = ", ".join(f"{'(void *)' * pointer}a{index}" for index, pointer in enumerate(is_pointer))
        if parts.Listed() not in passed:
            form = next((part.text for part in self.parts if isinstance(part, parts.Form)), "{}")
            # The parentheses keep a macro of the same name out.
            return form.replace("{}", f"({self.function})({arguments})"), ""
        names = [f"a{index}" for index in range(passed.index(parts.Listed()))]
        head = ", ".join(
            f"{'void *' if pointer else 'long '}{name}" for name, pointer in zip(names, is_pointer, strict=False)
        )
        call = f"({self.function})({', '.join(names)}, list)"
        return f"{name}_list({arguments})", f"long {name}_list({head}, ...) {{ WITH_LIST({names[-1]}, {call}) }}\n"

    def wrapper(self, name: str) -> str:
        return self.call(name)[1]

    def source(
        self, name: str, outcome: Sequence[str] | None = None, *, is_hidden: bool = False, releases: bool = True
    ) -> str:
        """With the conditions of an `outcome`, the function ends in the marker if they all hold."""
        text = Text()
        text.setup += [f"WORLD({part.statement});" for part in self.parts if isinstance(part, parts.World)]
        for variable, value in self.values():
            damage = self.damage[1] if self.damage and self.damage[0] == variable else None
            text.declare(variable, value, damage, is_hidden)
        call, wrapper = self.call(name)
        lines = [
            *text.setup,
            *(f"{part.statement};" for part in self.parts if isinstance(part, parts.Before)),
            f"errno = {self.errno};",
            f"CALL({call});",
        ]
        if outcome is None:
            sees = [*text.sees, *(f"{part.statement};" for part in self.parts if isinstance(part, parts.See))]
            lines.append(f"OBSERVE(SEE(r); SEE(error_number); {' '.join(sees)});")
        else:
            lines += [f"GIVEN({condition});" for condition in [*text.reveals, *outcome]]
        for part in self.parts:
            if isinstance(part, parts.Then):
                lines.append(f"{part.statement};")
            elif isinstance(part, parts.Release) and releases:
                lines.append(f"RELEASE({part.owns}, {part.statement});")
        lines += [*text.cleanup, *([] if outcome is None else [MARKER])]
        body = "".join(f"    {line}\n" for line in lines)
        declaration = wrapper and wrapper.partition(" {")[0] + ";\n"
        return f"// {self.function}: {self.flaw or 'proper'}\n{declaration}void {name}(void)\n{{\n{body}}}\n"


def draw_cases(function: str, row: Row, random: Random) -> Iterator[Case]:
    """A call as the row has it, and the same with one argument spoilt."""
    case = Case(function, row.parts(Draw(random)), random.choice([0, 0, 77]))
    yield case
    if not case.flaw and (damages := list(case.damages())):
        yield replace(case, damage=random.choice(damages))
