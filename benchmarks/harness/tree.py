"""A copy of a project in which faults can be planted."""

import os
import re
import shutil
from pathlib import Path

from .database import DATABASE
from .planting import Plant, edited
from .projects import Project
from .syntax import read_source


class Tree:
    """Copies the C files that the database can lead to, and links to the rest, which in Linux is over 1 GiB."""

    def __init__(self, project: Project, folder: Path) -> None:
        self.original, self.folder = project.folder.resolve(), folder
        self.changed: set[str] = set()
        compilations = project.compilations().values()
        searched = {
            (it.directory / path).resolve()
            for it in compilations
            for path in re.findall(r"\0-(?:I|iquote|isystem)\0?([^\0]+)", "\0".join(["", *it.flags]))
        }
        used = searched | {it.file.parent for it in compilations} | {it.directory.resolve() for it in compilations}
        entered = used | {parent for path in used for parent in path.parents}

        def copy(source: Path, target: Path, is_searched: bool) -> None:
            target.mkdir(parents=True)
            for entry in source.iterdir():
                if entry.is_dir() and not entry.is_symlink() and (is_searched or entry in entered):
                    copy(entry, target / entry.name, is_searched or entry in searched)
                elif entry.suffix in (".c", ".h") and entry.is_file():
                    shutil.copyfile(entry, target / entry.name)
                elif entry.name != DATABASE:
                    (target / entry.name).symlink_to(entry)

        if folder.exists():
            shutil.rmtree(folder)
        copy(self.original, folder, self.original in searched)
        database = (self.original / DATABASE).read_text()
        (folder / DATABASE).write_text(database.replace(str(self.original), str(folder)))

    def plant(self, plants: list[Plant]) -> None:
        """Takes out the faults that were there before."""
        files = {plant.file for plant in plants}
        for file in files | self.changed:
            text = edited(read_source(self.original / file), (plant for plant in plants if plant.file == file))
            (self.folder / file).write_bytes(text.encode("latin-1"))
        self.changed = files

    def first_edit(self, plant: Plant) -> tuple[str, int]:
        """The file and line. That is where a moved call stands."""
        return plant.file, read_source(self.original / plant.file).count("\n", 0, plant.edits[0][0]) + 1

    def relative(self, file: str) -> str:
        return os.path.relpath(self.folder / file, self.folder)
