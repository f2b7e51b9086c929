"""Reads a JSON or TOML file into plain data."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from ..errors import InputError, show
from ..files import MOST_VALUES, read_text

MOST_LEVELS = 32
MOST_GROUPS = 2_000_000  # lists and rows, each of which costs far more memory than its brackets
MOST_TOML_BYTES = 20_000_000  # TOML is read some fifty times more slowly than JSON.

# The parser takes quadratic time over a long dotted key.
_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY_PART}[ \t]*+){{{MOST_LEVELS}}}")


def read_document(path: Path) -> Any:
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    suffix = path.suffix.lower()
    is_toml = suffix == ".toml" or (suffix != ".json" and not text.lstrip().startswith("{"))
    _check_size(path, text, is_toml)
    try:
        document = _parsed(path, text, is_toml)
    except RecursionError:
        raise _too_deep(path) from None
    _check_depth(path, document)
    return document


def _check_depth(path: Path, document: Any) -> None:
    level = [document]
    for _ in range(MOST_LEVELS):
        groups = (group for group in level if isinstance(group, dict | list))
        inner = (group.values() if isinstance(group, dict) else group for group in groups)
        level = [value for values in inner for value in values if type(value) in (dict, list)]
    if level:
        raise _too_deep(path)


def _check_size(path: Path, text: str, is_toml: bool) -> None:
    fix = "Put its tables in CSV files, or split it."
    if is_toml and len(text) > MOST_TOML_BYTES:
        limit = f"{MOST_TOML_BYTES // 10**6} MB"
        raise InputError(f"{path} is over the limit of {limit} for TOML. {fix}")
    if text.count(",") > MOST_VALUES or text.count("[") + text.count("{") > MOST_GROUPS:
        limits = f"{MOST_VALUES:,} values or {MOST_GROUPS:,} lists and rows"
        raise InputError(f"{path} is over the limit of {limits}. {fix}")
    if is_toml and _DOTTED_KEY.search(text):
        raise _too_deep(path)


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path} is nested over the limit of {MOST_LEVELS} levels deep.")


def _parsed(path: Path, text: str, is_toml: bool) -> Any:
    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        row = dict(pairs)
        if len(row) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            where = f" in the row {show(row['id'])}" if "id" in row else ""
            raise InputError(f"{path}: the key {show(key)} is given twice{where}. Keep one.")
        return row

    try:
        if is_toml:
            return tomllib.loads(text)
        return json.loads(text, object_pairs_hook=without_duplicates)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: this is not valid JSON. {error.msg}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid {'TOML' if is_toml else 'JSON'}: {error}.") from None
