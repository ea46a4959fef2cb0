"""Which models exist, and why some of them cannot run beside glibc."""

import re
from collections.abc import Iterator
from pathlib import Path

PRIMITIVES = "malloc calloc realloc free memcpy memmove memset strlen rand __assert_fail"

# Each key is the start of a file's name.
LIBRARIES = {"kernel": "part of the Linux kernel", "glib": "part of GLib", "openssl": "part of OpenSSL"}
# Each key is a regular expression for whole names.
REASONS = {
    "__assert2|_assert|__errno|__error|_errno|sigsetjmp": "another platform's spelling",
    "(__)?strl(cpy|cat)(_chk)?|__isoc23_.*": "absent before glibc 2.38",
    "if_freenameindex": "needs the machine's network interfaces",
}
# The models that every case lists as an assumption. For any other, that means that it was not applied.
LISTED = "(__posix_)?getopt.*|atexit|at_quick_exit"


def defined_functions(text: str) -> Iterator[str]:
    """The scan by which Besom finds them: see "Adding a built-in model" in docs/models.md."""
    for start in re.finditer(r"^(?!static )(\w[^(\n]*)\((\w*)", text, re.MULTILINE):
        head = start[1]
        if re.fullmatch(r"[A-Z0-9_]+", head):
            yield start[2]
        elif re.match(r"[^;{]*\{", text[start.start() :]):
            yield re.split(r"\W", head.rstrip())[-1]


def list_models(folder: Path) -> dict[str, str | None]:
    """Each model, with the reason why it cannot run if there is one."""
    models: dict[str, str | None] = dict.fromkeys(PRIMITIVES.split())
    for file in sorted(folder.glob("*.c")):
        library = next((reason for start, reason in LIBRARIES.items() if file.name.startswith(start)), None)
        for name in defined_functions(file.read_text()):
            reason = next((reason for names, reason in REASONS.items() if re.fullmatch(names, name)), None)
            models[name] = library if library and name not in models else reason
    return models
