"""A file of finished work, one JSON object to a line, from which a study can resume."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...scenarios import InputError
from ...scenarios.files import PathLike

FORMAT = 1
# Every key of format 1 is a digest that starts with this. It does not follow the package's
# version, so that a study can be resumed after an upgrade.
KEY_PREFIX = "0.1.0"


class Journal:
    """An append-only file whose first line names the kind of study and the format.

    `entries` holds what earlier runs wrote. With no path, nothing is read or written.
    """

    def __init__(self, path: PathLike | None, study: str) -> None:
        self._path = None if path is None else Path(path)
        self.entries: list[dict[str, Any]] = []
        self._append(b"")  # A bad path shows before any work is done.
        text = b"" if self._path is None else self._path.read_bytes()
        for line in text.splitlines():
            with suppress(ValueError):  # A crash may have cut a line short.
                entry = json.loads(line)
                if isinstance(entry, dict):
                    self.entries.append(entry)
        if not text:
            self.add({"skyhaul": study, "format": FORMAT})
            return
        head = self.entries.pop(0) if self.entries else {}
        if head.get("skyhaul") != study:
            raise InputError(f"{path} is not the journal of a {study}. Choose another place.")
        if head.get("format") != FORMAT:
            raise InputError(f"{path} is from a newer skyhaul. Upgrade, or choose another place.")
        if not text.endswith(b"\n"):
            self._append(b"\n")

    @property
    def is_kept(self) -> bool:
        return self._path is not None

    def add(self, entry: Mapping[str, Any]) -> None:
        self._append(f"{json.dumps(entry)}\n".encode())

    def _append(self, line: bytes) -> None:
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                file.write(line)
        except OSError as error:
            raise InputError(f"{self._path} cannot be written: {error.strerror}.") from None
