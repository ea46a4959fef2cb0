"""Commands for more of a configured kernel than was built, without building it."""

from dataclasses import replace
from pathlib import Path

from .database import Compilation
from .tools import output_of

# Prints the objects and subfolders that the configuration selects, with composite objects taken apart.
LIST_OBJECTS = """
parts = $($(1:.o=-objs)) $($(1:.o=-y))
list-objects: ; @echo $(foreach it,$(obj-y) $(lib-y),$(if $(filter %.o,$(it)),$(or $(strip $(call parts,$(it))),$(it)),$(it)))
"""


def configured_sources(kernel: Path, folder: Path) -> list[Path]:
    makefiles = ["--file=include/config/auto.conf", f"--file={folder}/Makefile"]
    command = ["make", "--silent", "--no-builtin-rules", *makefiles, f"--eval={LIST_OBJECTS}", "list-objects"]
    sources = []
    for entry in dict.fromkeys(output_of([*command, "srctree=.", f"src={folder}", f"obj={folder}"], kernel).split()):
        if entry.endswith("/"):
            sources += configured_sources(kernel, folder / entry)
        elif (source := (kernel / folder / entry).with_suffix(".c")).exists():
            sources.append(source)
    return sources


def compilations_under(kernel: Path, folder: str, example: Compilation) -> list[Compilation]:
    """Each file gets the flags of `example`, and its own folder for trace headers."""
    sources = configured_sources(kernel, Path(folder))
    return [replace(example, file=source, flags=(*example.flags, f"-I{source.parent}")) for source in sources]
