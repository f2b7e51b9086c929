"""A file of finished work, one JSON object to a line, from which a study can resume."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...scenarios import InputError
from ...scenarios.files import PathLike

FORMAT = 1
# Every key of format 1 is a digest that starts with this. It does not follow the package's
# version, so that a study can be resumed after an upgrade.
KEY_PREFIX = "0.1.0"


@dataclass(frozen=True)
class TemporaryJournal:
    """The path of a journal in which `owner` keeps its work only until it has finished.

    Other studies may be using the same file, or have left their work in it.
    """

    path: Path
    owner: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    def remove_own_work(self) -> None:
        """Void the owner's entries. A line says so, since another study may be appending too."""
        if _live_entries(self._lines()[1:]):
            _append(self.path, b"\n" + _line({"finished": self.owner}))
        self.remove_if_empty()

    def remove_if_empty(self) -> None:
        lines = self._lines()
        if lines and "skyhaul" in lines[0] and not _live_entries(lines[1:]):
            with suppress(OSError):
                self.path.unlink()

    def _lines(self) -> list[dict[str, Any]]:
        try:
            return _parsed(self.path.read_bytes())
        except OSError:
            return []


class Journal:
    """An append-only file whose first line names the kind of study and the format.

    `entries` holds what earlier runs wrote. With no path, nothing is read or written.
    """

    def __init__(self, path: PathLike | None, study: str) -> None:
        self._path = None if path is None else Path(path)
        self._owner = {"owner": path.owner} if isinstance(path, TemporaryJournal) else {}
        self._head = _line({"skyhaul": study, "format": FORMAT})
        self.entries: list[dict[str, Any]] = []
        if self._path is None:
            return
        _append(self._path, b"", self._head)  # A bad path shows before any work is done.
        text = self._path.read_bytes() or self._head
        head, *rest = _parsed(text) or [{}]
        if head.get("skyhaul") != study:
            raise InputError(f"{path} is not the journal of a {study}. Choose another place.")
        if head.get("format") != FORMAT:
            raise InputError(f"{path} is from a newer skyhaul. Upgrade, or choose another place.")
        self.entries = _live_entries(rest)
        if not text.endswith(b"\n"):
            _append(self._path, b"\n")

    @property
    def is_kept(self) -> bool:
        return self._path is not None

    def add(self, entry: Mapping[str, Any]) -> None:
        if self._path is not None:
            _append(self._path, _line({**entry, **self._owner}), self._head)


def _line(entry: Mapping[str, Any]) -> bytes:
    return f"{json.dumps(entry)}\n".encode()


def _append(path: Path, line: bytes, head: bytes = b"") -> None:
    """Add a line, and `head` before it if the file is new, or has been removed meanwhile."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(line if os.fstat(file.fileno()).st_size else head + line)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _parsed(text: bytes) -> list[dict[str, Any]]:
    lines = []
    for line in text.splitlines():
        with suppress(ValueError):  # A crash may have cut a line short.
            if isinstance(entry := json.loads(line), dict):
                lines.append(entry)
    return lines


def _live_entries(lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The entries, but for those whose owner has finished since."""
    entries: list[dict[str, Any]] = []
    for line in lines:
        if "finished" in line:
            entries = [entry for entry in entries if entry.get("owner") != line["finished"]]
        elif "skyhaul" not in line:  # Two studies that start at once may both write a head.
            entries.append(line)
    return entries
