"""Parses the lines of a benchmark file, with errors that name the file and the line."""

import math
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, show
from ..files import read_text


class Line(NamedTuple):
    """One line, split into fields. Its methods read field number `at`, called `what` in errors."""

    path: Path
    row: int
    fields: list[str]

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.row}: {problem}")

    def text(self, at: int, what: str) -> str:
        if at >= len(self.fields) or not self.fields[at]:
            raise self.fault(f"{what} is missing from {show(' '.join(self.fields))}.")
        return self.fields[at]

    def number(self, at: int, what: str) -> float:
        text = self.text(at, what)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(f"{what} is {show(text)}, which is not a number.")
        return value

    def positive(self, at: int, what: str) -> float:
        if (value := self.number(at, what)) <= 0:
            raise self.fault(f"{what} is {show(value)}, and must be more than 0.")
        return value

    def whole(self, at: int, what: str, low: int = 0, high: int = 10**9) -> int:
        value = self.number(at, what)
        if value % 1 or not low <= value <= high:
            raise self.fault(f"{what} is {show(value)}, not a whole number from {low} to {high:,}.")
        return int(value)

    def exactly(self, count: int) -> "Line":
        """Return this line, after checking that it has `count` fields."""
        if len(self.fields) != count:
            found = show(" ".join(self.fields))
            raise self.fault(f"{found} has {len(self.fields)} values, and should have {count}.")
        return self


def split_lines(path: Path, text: str, delimiter: str | None = None) -> list[Line]:
    """The lines that hold anything, cut at `delimiter` or at white space."""
    rows = ([field.strip() for field in line.split(delimiter)] for line in text.split("\n"))
    return [Line(path, row, fields) for row, fields in enumerate(rows, 1) if any(fields)]


def read_lines(path: Path, delimiter: str | None = None, at_least: int = 1) -> list[Line]:
    return enough(path, split_lines(path, read_text(path), delimiter), at_least)


def enough(path: Path, lines: list[Line], at_least: int) -> list[Line]:
    """Return the lines, after checking that there are `at_least` that many."""
    if len(lines) < at_least:
        raise InputError(f"{path} is empty or cut short. Check that it is the right file.")
    return lines


def check_count(line: Line, stated: int, found: Sequence[object], what: str) -> None:
    """Check the count that a header states, which reveals a file that was cut short."""
    if stated != len(found):
        raise line.fault(f"it announces {stated:,} {what}, but the file has {len(found):,}.")


def column_of(header: Line, title: str) -> int:
    titles = [field.lower() for field in header.fields]
    if title not in titles:
        raise header.fault(f'the header has no column "{title}".')
    return titles.index(title)


def folder_of(path: Path, member: str) -> Path:
    """The folder of an instance made of several files, named by itself or by one of them."""
    if not path.exists():
        raise InputError(f"{path}: there is no such folder. Name the one that holds {member}.")
    return path if path.is_dir() else path.parent


def whole_option(key: str, value: object, low: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < low:
        raise InputError(f"{key}: {show(value)} is not a whole number of {low} or more.")
    return int(value)
