"""Answers of slow tools, kept on disk under a hash of the question."""

import hashlib
import uuid
from collections.abc import Callable
from pathlib import Path


class Cache:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder

    @staticmethod
    def key(*parts: str) -> str:
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()

    def path(self, key: str) -> Path:
        return self.folder / key

    def file(self, key: str, write: Callable[[Path], object]) -> Path:
        """Calls `write` if the entry is missing. An interrupted run leaves no half of one."""
        if not self.path(key).exists():
            draft = self.folder / f"draft-{uuid.uuid4()}"
            write(draft)
            draft.replace(self.path(key))
        return self.path(key)

    def get(self, key: str) -> str | None:
        return self.path(key).read_text() if self.path(key).exists() else None

    def put(self, key: str, text: str) -> None:
        self.file(key, lambda path: path.write_text(text))
