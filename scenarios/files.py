"""Reading and writing whole files, with errors that a user can act on."""

import codecs
import gzip
import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .errors import InputError, show, suggest

PathLike = str | os.PathLike[str]

MOST_BYTES = 200_000_000
MOST_LINES = 5_000_000
MOST_VALUES = 20_000_000  # cells of a table, or values of a document


def _opened(path: Path) -> IO[bytes] | gzip.GzipFile:
    if path.suffix.lower() == ".gz":
        return gzip.open(path)
    if path.suffix.lower() != ".zip":
        return path.open("rb")
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        names = [name for name in names if not name.endswith("/")]
        if len(names) != 1:
            raise InputError(f"{path} holds {len(names)} files. Unpack it, and name one.")
        return archive.open(names[0])


def read_bytes(path: PathLike) -> bytes:
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size <= MOST_BYTES:
            with _opened(path) as file:
                raw = file.read(MOST_BYTES + 1)  # A pipe states no size.
            if len(raw) <= MOST_BYTES:
                return raw
        raise InputError(f"{path} is over the limit of {MOST_BYTES // 10**6} MB. Split it.")
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path}: there is no such file.{suggest(path.name, beside)}") from None
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {reason}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{show(str(path))} cannot be the name of a file.") from None


def read_text(path: PathLike) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with plain line ends."""
    raw = read_bytes(path)
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as text, in UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MOST_LINES:
        raise InputError(f"{path} is over the limit of {MOST_LINES:,} lines. Split it.")
    return text


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no byte order mark, UTF-16 still shows by the zero byte in each Latin letter.
    if raw[1:4:2] == b"\0\0":
        return "utf-16-le"
    if raw[0:4:2] == b"\0\0":
        return "utf-16-be"
    return "utf-8"


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if the block succeeds."""
    target = Path(path)
    temporary = None
    try:
        if target.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if target.exists() and not target.is_file():
            yield target  # A pipe or a device must be written to, not replaced.
            return
        target = Path(os.path.realpath(target))
        target.parent.mkdir(parents=True, exist_ok=True)
        # The suffix is kept, because plotting libraries choose their format by it.
        temporary = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
        yield temporary
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write the whole file or, on any failure, leave what was there."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_json(path: PathLike, document: Mapping[str, Any]) -> None:
    """Write a scenario or a plan with one row to a line, so that it reads and diffs well."""
    if Path(path).suffix.lower() in (".toml", ".csv", ".xlsx"):
        raise InputError(f"{path}: scenarios and plans are saved as JSON. End the name in .json.")
    encode = json.JSONEncoder(ensure_ascii=False).encode
    entries = []
    for key, value in document.items():
        if value and isinstance(value, list) and isinstance(value[0], dict):
            rows = ",\n".join(f"    {encode(row)}" for row in value)
            entries.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            entries.append(f'  "{key}": {encode(value)}')
    write_text(path, "{\n" + ",\n".join(entries) + "\n}\n")
