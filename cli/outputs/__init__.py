"""Checks output paths before the work starts, so that no input or other work is overwritten."""

import csv
import os
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...scenarios import InputError
from .kinds import OutputKind

_LONGEST_NAME = 255  # bytes, on the usual file systems

# The outputs that exist already, by device and inode, so that a link cannot hide one.
_existing_outputs: dict[tuple[int, int], Path] = {}


@contextmanager
def will_write(*paths: Path | None) -> Iterator[None]:
    """Check that these files can be written, and refuse to read any of them in the block."""
    outputs = [path for path in paths if path is not None]
    check_outputs(*outputs)
    _existing_outputs.update({_identity(path): path for path in outputs if path.is_file()})
    if _existing_outputs:
        _watch_reads()
    try:
        yield
    finally:
        _existing_outputs.clear()


def check_outputs(*paths: Path | None) -> None:
    """Check that each of these files can be written, and that no two are one."""
    outputs = [path for path in paths if path is not None]
    places = [Path(os.path.realpath(path)) for path in outputs]
    for path, place in zip(outputs, places, strict=True):
        if sum(other.is_relative_to(place) for other in places) > 1:
            raise InputError(f"{path} is named for two outputs. Give each its own name.")
        _check_writable(path)


def as_output(path: Path | None, kind: OutputKind) -> Path | None:
    """Return `path`, unless its suffix names another format, or it holds another kind of file."""
    if path is None:
        return None
    known = (".json", ".toml", ".csv", ".xlsx", ".html", ".pdf", ".png", ".parquet", ".py")
    if path.suffix.lower() in known and path.suffix.lower() != kind.suffix:
        form = kind.suffix.removeprefix(".").upper()
        raise InputError(f"{path}: {kind.what} is saved as {form}. End the name in {kind.suffix}.")
    if os.path.isfile(path) and os.path.getsize(path):
        _check_writable(path)
        with suppress(OSError, ValueError, RecursionError, csv.Error, zipfile.BadZipFile):
            if kind.recognises(path):
                return path
        raise InputError(
            f"{path} is not {kind.what} that skyhaul wrote, and would be overwritten. "
            "Write to another place, or delete it first."
        )
    return path


def default_output(name: str) -> Path:
    """Return the path to use when the user gave none. It must not exist yet."""
    if os.path.lexists(name):
        raise InputError(f"{name} is already there. Name the file to write, with --out.")
    return Path(name)


def _check_writable(path: Path) -> None:
    if any(len(os.fsencode(part)) > _LONGEST_NAME for part in path.parts):
        raise InputError(f"{path} cannot be written: its name is too long.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only.")
        if path.exists() and not path.is_file():
            return  # A pipe or a device.
        folder = next(above for above in Path(os.path.realpath(path)).parents if above.exists())
        if not folder.is_dir():
            raise InputError(f"{path} cannot be written: {folder} is a file, not a folder.")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def _identity(path: str | os.PathLike[str]) -> tuple[int, int]:
    found = os.stat(path)
    return found.st_dev, found.st_ino


@cache
def _watch_reads() -> None:
    # The command line does not list every input: scenarios name tables, tables name road times,
    # and policies open what they like. So this hooks Python's event for opening a file.
    sys.addaudithook(_refuse_to_open_output)


def _refuse_to_open_output(event: str, details: tuple[Any, ...]) -> None:
    if event == "open" and _existing_outputs and isinstance(details[0], str | os.PathLike):
        with suppress(OSError):
            if output := _existing_outputs.get(_identity(details[0])):
                raise InputError(
                    f"{output} is an input of this command, and would be overwritten. "
                    "Write to another place."
                )
