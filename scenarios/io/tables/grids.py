"""Reads a CSV file into rows of cells, whatever its delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, note
from ...files import MOST_VALUES, read_text
from ...model.rows import MOST_ORDERS

MOST_TITLE_ROWS = 50
PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none"}
_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum):?", re.IGNORECASE)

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


def read_csv(path: Path, score: Score) -> CellGrid:
    """Read a CSV file, with the delimiter under which some row looks most like the header."""
    text, name = read_text(path), str(path)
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
    line = 1
    try:
        for cells in reader:
            if not strict and reader.line_num > line:
                raise csv.Error
            yield line, list(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{name}, row {line}: a quote (") is not closed, or a cell is far too long. Mend it.'
        ) from None


def as_text(cell: Cell) -> str:
    """A workbook's 7.0 is the id 7."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
