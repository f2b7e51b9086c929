"""Where machine code is kept on disk, in files that are either whole or ignored.

An entry is one file, which starts with a checksum and appears by a rename. There is no index, so
processes need no lock, and a damaged entry costs only itself.
"""

import glob
import hashlib
import os
import uuid
from contextlib import suppress
from pathlib import Path

from numba import config

_SUFFIX = ".nbi"  # numba's own, so that the usual ways to clear its cache clear this one too
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class Entry:
    """The machine code called `name`, from one `revision` of a source file and its imports."""

    def __init__(self, source: Path, revision: str, name: str) -> None:
        self._folders = _folders_for(source)
        self._any_revision = f"{source.name}-"
        self._this_revision = f"{source.name}-{revision}-"
        self._file_name = f"{self._this_revision}{name}{_SUFFIX}"

    def read(self) -> bytes | None:
        for folder in self._folders:
            with suppress(OSError):
                stored = (folder / self._file_name).read_bytes()
                checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == self._checksum(payload):
                    return payload
        return None

    def write(self, payload: bytes) -> None:
        """Write to the first folder that takes it, if any does."""
        for folder in self._folders:
            partial = folder / f"{self._this_revision}{uuid.uuid4().hex}.partial{_SUFFIX}"
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                self._remove_other_revisions(folder)  # First, since it may make room.
                try:
                    partial.write_bytes(self._checksum(payload) + payload)
                    partial.replace(folder / self._file_name)
                finally:
                    partial.unlink(missing_ok=True)
                return

    def _checksum(self, payload: bytes) -> bytes:
        # With the name in it, a whole entry in another's place is damage too.
        return hashlib.sha256(os.fsencode(self._file_name) + payload).digest()

    def _remove_other_revisions(self, folder: Path) -> None:
        for path in folder.glob(f"{glob.escape(self._any_revision)}*{_SUFFIX}"):
            if not path.name.startswith(self._this_revision):
                with suppress(OSError):
                    path.unlink()


def _folders_for(source: Path) -> list[Path]:
    """`NUMBA_CACHE_DIR` if it is set. Otherwise `__pycache__`, then the user's own cache."""
    home = source.parent
    subfolder = f"{home.name}-{hashlib.sha256(os.fsencode(home)).hexdigest()[:16]}"
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, subfolder)]
    folders = [home / "__pycache__"]
    with suppress(RuntimeError):  # Not every user has a home folder.
        chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folders.append(Path(chosen or Path.home() / ".cache", "skyhaul", subfolder))
    return folders
