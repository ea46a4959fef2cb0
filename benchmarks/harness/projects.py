"""Eleven real projects, from Debian 12's source packages."""

import os
import re
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from pathlib import Path

from .database import DATABASE, Compilation, read_database
from .tools import Failure, absolute, output_of, run, say

BUILD_TOOLS = ["dpkg-dev", "gcc", "make"]


@dataclass(frozen=True)
class Allocator:
    """Patterns for the names by which a project frees a block and gets a new one."""

    free: str
    allocate: str
    # The arguments in front of the freed pointer.
    context: str = ""


@dataclass(frozen=True)
class Recipe:
    allocator: Allocator
    packages: list[str]
    # Shell commands that leave a compilation database in the top folder.
    steps: list[str]
    # An archive that one of the packages installs, to be used in place of a source package.
    archive: Path | None = None


def cmake(*options: str) -> list[str]:
    # libarchive has sources in `build`.
    configure = ["cmake -S . -B .build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options]
    return [" ".join(configure), f"cp .build/{DATABASE} ."]


NEW = "(?:malloc|calloc|strn?dup)"
LIBC = Allocator("free", NEW)

RECIPES = {
    "lua5.4": Recipe(
        Allocator("luaM_free(?:mem|array)?", r"luaM_new\w*", context="L, *"),
        ["bear"],
        [
            # Debian's patches include a header that its packaging writes.
            r'printf "#define DEB_HOST_MULTIARCH \"%s\"\n" "$(gcc -dumpmachine)" > src/lua5.4-deb-multiarch.h',
            f"cd src && bear --output ../{DATABASE} -- gcc -DLUA_USE_LINUX -c *.c",
        ],
    ),
    "libuv1": Recipe(Allocator("uv__free", f"uv__{NEW}"), ["cmake"], cmake("-DBUILD_TESTING=OFF")),
    "libusb-1.0": Recipe(LIBC, ["bear"], ["./configure --disable-udev --disable-shared CFLAGS=-O0", "bear -- make"]),
    "sqlite3": Recipe(
        Allocator("sqlite3_free", "sqlite3_malloc(?:64)?|sqlite3Malloc(?:Zero)?|sqlite3_v?mprintf"),
        ["bear", "tcl"],
        ["./configure", "make sqlite3.c", "bear -- gcc -c sqlite3.c"],
    ),
    "linux": Recipe(
        Allocator("(?:k|v|kv)?free", r"(?:k|v|kv)[mzc]alloc\w*|malloc|kstrn?dup|kv?asprintf|(?:k|v)?memdup\w*"),
        ["bc", "bison", "flex", "libelf-dev", "libssl-dev", "linux-source-6.1"],
        ["make defconfig", 'make -j"$(nproc)" lib/', "python3 scripts/clang-tools/gen_compile_commands.py lib"],
        Path("/usr/src/linux-source-6.1.tar.xz"),
    ),
    "c-ares": Recipe(Allocator("ares_free", f"ares_{NEW}"), ["cmake"], cmake()),
    "cjson": Recipe(
        Allocator(r"cJSON_free|[\w>.-]*hooks(?:\.|->)deallocate", r"cJSON_(?:malloc|strdup)|[\w>.-]*[.>]allocate"),
        ["cmake"],
        cmake(),
    ),
    "hiredis": Recipe(Allocator("(?:hi_|s_)?free", f"(?:hi_|s_)?{NEW}"), ["bear"], ["bear -- make"]),
    "libarchive": Recipe(LIBC, ["cmake", "libssl-dev", "pkg-config", "zlib1g-dev"], cmake("-DENABLE_TEST=OFF")),
    "mosquitto": Recipe(
        Allocator("mosquitto__?free", f"mosquitto__?{NEW}"),
        ["cmake", "g++", "libcjson-dev", "libssl-dev", "pkg-config"],
        cmake("-DDOCUMENTATION=OFF"),
    ),
    "busybox": Recipe(
        Allocator("free", rf"x?{NEW}|xzalloc|xasprintf|xmalloc_\w+|concat_(?:sub)?path_file"),
        ["bear", "bzip2"],
        ["make defconfig", 'bear -- make -j"$(nproc)" busybox_unstripped'],
    ),
}


@dataclass(frozen=True)
class Project:
    name: str
    folder: Path

    def compilations(self) -> dict[str, Compilation]:
        """By the file's path in the project."""
        root, compilations = self.folder.resolve(), read_database(self.folder)
        if outside := [it.file for it in compilations if not it.file.is_relative_to(root)]:
            raise Failure(f"{root / DATABASE} lists {outside[0]}, which is outside the project; was the folder moved?")
        return {str(it.file.relative_to(root)): it for it in compilations}


def require(packages: list[str]) -> None:
    def is_installed(package: str) -> bool:
        return run(["dpkg-query", "-Wf", "${db:Status-Status}", package], accepted=(0, 1)).stdout == "installed"

    missing = [package for package in packages if not is_installed(package)]
    if missing and os.geteuid() != 0:
        raise Failure(f"packages are missing: sudo apt-get install {' '.join(missing)}")
    if missing:
        output_of(["apt-get", "update"])
        output_of(["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "--yes", *missing])


def apt_for_sources(state: Path) -> list[str]:
    """An `apt-get` that sees the source packages of the system's archives, whose settings it leaves alone."""
    for folder in ("parts", "lists/partial", "cache"):
        (state / folder).mkdir(parents=True, exist_ok=True)
    system = Path("/etc/apt")
    for path in [*system.glob("sources.list"), *system.glob("sources.list.d/*")]:
        as_sources = re.sub(r"^(Types: *)?deb(?!-)( deb-src)?", r"\1deb-src", path.read_text(), flags=re.MULTILINE)
        (state / "parts" / path.name).write_text(as_sources)
    settings = {
        "Etc::SourceList": "/dev/null",
        "Etc::SourceParts": state / "parts",
        "State::Lists": state / "lists",
        "Cache": state / "cache",
    }
    apt = ["apt-get", *(f"--option=Dir::{name}={value}" for name, value in settings.items())]
    output_of([*apt, "update"])
    return apt


def obtain(project: Project) -> None:
    if project.folder.exists():
        raise Failure(f"{project.folder} has no {DATABASE}; remove the folder to get the project again")
    say(f"getting {project.name}")
    recipe = RECIPES[project.name]
    require(BUILD_TOOLS + recipe.packages)
    project.folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=project.folder.parent) as downloads:
        if recipe.archive:
            output_of(["tar", "--extract", "--file", recipe.archive], Path(downloads))
        else:
            output_of([*apt_for_sources(project.folder.parent / ".apt"), "source", project.name], Path(downloads))
        [unpacked] = (path for path in Path(downloads).iterdir() if path.is_dir())
        unpacked.rename(project.folder)
    try:
        for step in recipe.steps:
            output_of(["sh", "-c", step], project.folder)
    except BaseException:
        # Bear writes a database even if the build fails.
        shutil.rmtree(project.folder)
        raise


def add_project_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--projects", nargs="+", choices=RECIPES, default=list(RECIPES), help="(default: all)")
    parser.add_argument(
        "--sources", type=absolute, metavar="DIR", help="where the projects are, or go (default: WORK/sources)"
    )


def get_project(arguments: Namespace, name: str) -> Project:
    project = Project(name, (arguments.sources or arguments.work / "sources") / name)
    if not (project.folder / DATABASE).exists():
        obtain(project)
    return project


def chosen_projects(arguments: Namespace) -> list[Project]:
    return [get_project(arguments, name) for name in arguments.projects]
