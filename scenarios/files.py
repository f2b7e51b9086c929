"""Reading and writing whole files, with errors that a user can act on."""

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

_SAVE_AS_UTF_8 = (
    'Save it as UTF-8. A table may instead name its encoding, such as "cp1252" or "utf-16".'
)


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


def read_text(path: PathLike, encoding: str = "utf-8") -> str:
    """The text of a file, with plain line ends and no byte order mark."""
    raw = read_bytes(path)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(error.object[: error.start + 1].splitlines())
        around = error.object[max(error.start - 20, 0) : error.end + 20].splitlines()
        value = next((part for part in around if error.object[error.start] in part), b"")
        problem = f'"{repr(value)[2:-1]}" is not text in the encoding {encoding}.'
        raise InputError(f"{path}, line {line}: {problem} {_SAVE_AS_UTF_8}") from None
    except (LookupError, ValueError):
        fix = 'Write one such as "utf-8", "cp1252" or "utf-16".'
        raise InputError(f"{path}: {show(encoding)} is not an encoding. {fix}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        problem = f"it has a zero byte, so it is not a text file in {encoding}."
        raise InputError(f"{path}, line {line}: {problem} {_SAVE_AS_UTF_8}")
    if text.count("\n") > MOST_LINES:
        raise InputError(f"{path} is over the limit of {MOST_LINES:,} lines. Split it.")
    return text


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
