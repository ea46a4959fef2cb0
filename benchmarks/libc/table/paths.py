"""Calls on paths and directories."""

from ..draw import FILES, Draw, Row
from ..parts import FREES, STRING, Before, Descriptor, Flaw, Handle, Part, Record, Release, See, Then, edited, out, text

PATH_MAX = 4096
CLOSES = Release("if (r) closedir(r)")


def folder(is_consumed: bool = False) -> list[Part]:
    return [FILES, Handle('opendir("folder")', "closedir", is_consumed)]


def pattern(d: Draw) -> Part:
    return edited(d.pick(b"XXXXXX", b"aXXXXXX", b"aXXX", b"missing/XXXXXX"))


def entry(d: Draw) -> list[Part]:
    skipped = Before("; ".join(["readdir(a0)"] * d.upto(3)))
    return [*folder(), skipped, See("if (r) { SEE(r->d_type); SEE_STRING(r->d_name); }")]


ROWS = [
    Row("remove unlink rmdir chdir", lambda d: [FILES, d.path("empty", "file")]),
    Row("unlinkat", lambda d: [FILES, "AT_FDCWD", d.path("file"), 0]),
    Row("access", lambda d: [FILES, d.path(), "R_OK"]),
    Row("mkdir mkfifo chmod", lambda d: [FILES, d.path("new"), "0700"]),
    Row("chown lchown", lambda d: [FILES, d.path(), -1, -1]),
    Row("truncate truncate64", lambda d: [FILES, d.path("file"), d.n]),
    Row("rename link symlink", lambda d: [FILES, d.path("file"), d.path("new")]),
    Row("mkstemp mkstemp64 mkdtemp", lambda d: [pattern(d)]),
    Row("readlink", lambda d: [FILES, d.path("link"), out(d.n), d.n]),
    Row("readlinkat", lambda d: [FILES, "AT_FDCWD", d.path("link"), out(d.n), d.n]),
    Row("__readlink_chk", lambda d: [FILES, d.path("link"), out(d.n), d.n, d.n]),
    Row("realpath", lambda d: [FILES, d.path(), Record(f"char[{PATH_MAX}]", is_opaque=True), STRING]),
    Row("realpath", lambda d: [FILES, d.path(), out(d.n), Flaw("the buffer has less than PATH_MAX bytes")]),
    Row("realpath", lambda d: [FILES, d.path(), "NULL", STRING, FREES]),
    Row("__realpath_chk", lambda d: [FILES, d.path(), Record(f"char[{PATH_MAX}]", is_opaque=True), PATH_MAX, STRING]),
    Row("getcwd", lambda d: [out(size := d.pick(d.n, 64)), size]),
    Row("getcwd", lambda d: ["NULL", d.pick(0, d.n, 200), STRING, FREES]),
    Row("__getcwd_chk", lambda d: [out(size := d.pick(d.n, 64)), size, size]),
    Row("stat stat64 lstat lstat64", lambda d: [FILES, d.path(), Record("struct stat")]),
    Row("fstat fstat64", lambda d: [d.descriptor(), Record("struct stat")]),
    Row("fstatat fstatat64", lambda d: [FILES, "AT_FDCWD", d.path(), Record("struct stat"), 0]),
    Row("statfs statfs64", lambda d: [FILES, d.path(), Record("struct statfs")]),
    Row("fstatfs fstatfs64", lambda d: [d.descriptor(), Record("struct statfs")]),
    Row("opendir", lambda d: [FILES, d.path("folder"), CLOSES]),
    Row("fdopendir", lambda d: [FILES, Descriptor(f'open("{d.pick("folder", "file")}", O_RDONLY)'), CLOSES]),
    Row("readdir readdir64", entry),
    Row(
        "readdir",
        lambda d: [
            *folder(True),
            Then("closedir(a0); if (r) errno = r->d_type"),
            Flaw("the entry outlives its folder"),
        ],
    ),
    Row("rewinddir dirfd telldir", lambda d: folder()),
    Row("seekdir", lambda d: [*folder(), "telldir(a0)"]),
    Row("closedir", lambda d: folder(is_consumed=True)),
    Row(
        "__xpg_basename dirname", lambda d: [d.maybe(edited(d.pick(d.s, b"", b"/", b"a/b", b"/a//", b"a"))), STRING], 2
    ),
    Row("basename", lambda d: [text(d.pick(d.s, b"", b"/", b"a/b", b"/a//")), STRING]),
    Row("canonicalize_file_name", lambda d: [FILES, d.path(), STRING, FREES]),
    Row("get_current_dir_name", lambda d: [STRING, FREES]),
]
