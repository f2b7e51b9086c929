"""Reads a CSV file into rows of cells, whatever its delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, note, show
from ...files import MOST_VALUES, read_text
from ...model.rows import MOST_ORDERS
from ...units import UNITS

MOST_TITLE_ROWS = 50
PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan", "nat", "<na>"}
_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum):?", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_UNIT_WORDS = {word for words in UNITS.values() for word in words} | {"deg", "°", "°c", "°f", "mm"}

# An empty cell is "". Only a workbook has numbers.
Cell = str | float
Row = tuple[int, list[Cell]]
# How much a row looks like the header: 0 for not at all.
Score = Callable[[Sequence[Cell]], int]


class CellGrid(NamedTuple):
    """A file's non-empty rows, each with its row number. A workbook has no `delimiter`."""

    name: str
    rows: list[Row]
    delimiter: str = ""


def best_header(rows: Iterable[Row], score: Score) -> tuple[int, int]:
    """The score and the position of the first row that looks most like the header."""
    scores = [score(cells) for _, cells in islice(rows, MOST_TITLE_ROWS)] or [0]
    return max(scores), scores.index(max(scores))


def is_total(cells: Sequence[Cell]) -> bool:
    return bool(_TOTAL.fullmatch(str(next((cell for cell in cells if cell != ""), ""))))


def without_total(name: str, rows: list[Row]) -> list[Row]:
    if rows and is_total(rows[-1][1]):
        note(f"{name}, row {rows[-1][0]}: this is a total, so it is left out.")
        return rows[:-1]
    return rows


def refuse_units_row(name: str, body: Sequence[Row]) -> None:
    """Refuse a row of units below the header, which would else be taken for a faulty record."""
    for line, cells in body[:1]:
        words = [str(cell).strip("()[]").lower() for cell in cells if cell != ""]
        has_digits = any(char.isdigit() for word in words for char in word)
        has_units = bool(_UNIT_WORDS.intersection(words)) or set(words) == {"-"}
        if cells[0] == "" and has_units and not has_digits:
            raise InputError(
                f"{name}, row {line}: {show(', '.join(words))} is a row of units. "
                'Put each unit in its header, as in "Weight (kg)", and delete the row.'
            )


def _is_fence(cells: Sequence[Cell]) -> bool:
    """As round a table that was pasted from Markdown."""
    return len(cells) == 1 and str(cells[0]).startswith("```")


def non_empty(name: str, rows: Iterable[Row]) -> list[Row]:
    """The rows that are not empty, up to the limits."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row[1])
        if row[1].count("") < len(row[1]) and not _is_fence(row[1]):
            kept.append(row)
        if len(kept) > MOST_ORDERS + MOST_TITLE_ROWS or cells > MOST_VALUES:
            limits = f"{MOST_ORDERS:,} rows or {MOST_VALUES:,} cells"
            raise InputError(f"{name} is over the limit of {limits}. Split it.")
    return kept


def read_csv(path: Path, score: Score, encoding: str) -> CellGrid:
    """Read a CSV file, with the delimiter under which some row looks most like the header."""
    text, name = read_text(path, encoding), str(path)
    top = text[:200_000].lstrip()
    delimiter = max(",;\t|", key=lambda candidate: best_header(_preview(top, candidate), score)[0])
    if text.count(delimiter) > MOST_VALUES:
        raise InputError(f"{name} is over the limit of {MOST_VALUES:,} cells. Split it.")
    try:
        rows = non_empty(name, _records(name, text, delimiter, strict=True))
    except InputError:
        # Text after a closing quote is harmless, as long as no quote swallows a line.
        rows = non_empty(name, _records(name, text, delimiter, strict=False))
    return CellGrid(name, rows, delimiter)


def _preview(text: str, delimiter: str) -> Iterator[Row]:
    """Split each line by itself, skipping any that cannot be split, to try out a delimiter."""
    for line in text.split("\n"):
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if any(cells):
                yield 0, [cell.strip() for cell in cells]


def _records(name: str, text: str, delimiter: str, strict: bool) -> Iterator[Row]:
    # The added line lets a quote that opens on the last one show itself too.
    lines = io.StringIO(text + "\n\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, written = 1, cache(lambda: text.split("\n"))
    try:
        for cells in reader:
            if reader.line_num == line:
                yield line, list(map(str.strip, cells))
            elif strict:
                spanned = written()[line - 1 : reader.line_num]
                yield from _spanning(name, (line, list(map(str.strip, cells))), spanned, delimiter)
            else:
                raise csv.Error
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{name}, row {line}: a quote (") is not closed, or a cell is far too long. Mend it.'
        ) from None


def _spanning(name: str, record: Row, lines: list[str], delimiter: str) -> list[Row]:
    """The rows in a record of several lines: itself, unless stray quotes have joined whole rows."""
    first, width = record[0], len(record[1])
    if not any(line.count(delimiter) >= max(width - 1, 1) for line in lines[1:]):
        return [record]
    rows = [(at, _split(line, delimiter)) for at, line in enumerate(lines, first) if line.strip()]
    numbers = [
        {at for at, cell in enumerate(cells) if _NUMBER.fullmatch(str(cell))} for _, cells in rows
    ]
    where = f"{name}, rows {first} to {first + len(lines) - 1}"
    if all(len(cells) == width for _, cells in rows) and set.intersection(*numbers):
        note(f'{where}: quotes (") would join these rows into one, so they are read as plain text.')
        return rows
    note(f'{where}: quotes (") join these lines into one row. If they are several, remove them.')
    return [record]


def _split(line: str, delimiter: str) -> list[Cell]:
    """One line's cells, where a quote with no partner is only a character."""
    if line.count('"') % 2:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def as_text(cell: Cell) -> str:
    """A workbook's 7.0 is the id 7."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
