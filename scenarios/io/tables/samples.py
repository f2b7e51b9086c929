"""Reads one column of measurements."""

import re
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, note, show, unknown
from ...model.base import Id
from ..numerals import DecimalSeparator, read_number
from .grids import PLACEHOLDERS, Cell, Row, best_header, without_total
from .headers import normalised
from .sources import TableFile

# A number, or what a spreadsheet leaves where it failed to work one out.
_VALUE = re.compile(r"[-+.]*(?:\d|nan$|inf$)|#\S+[!?]$", re.IGNORECASE)


class SampleFile(TableFile):
    """`column` is needed if the table has several."""

    column: Id | None = None


def read_samples(source: SampleFile, folder: Path) -> list[float]:
    wanted = source.column and normalised(source.column)

    def score(cells: Sequence[Cell]) -> int:
        return len(cells) if wanted and wanted in map(normalised, cells) else 0

    grid = source.grid(folder, "samples", score)
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    rows = without_total(grid.name, grid.rows)
    if wanted:
        found, at = best_header(grid.rows, score)
        header = grid.rows[at][1]
        if not found:
            titles = [str(cell) for cell in header]
            raise InputError(f"{grid.name}: {unknown(str(source.column), 'a column', titles)}")
        column = [*map(normalised, header)].index(wanted)
        body = ((line, row) for line, row in rows[at + 1 :] if row != header)
        cells = [(line, row[column] if column < len(row) else "") for line, row in body]
    else:
        cells = _only_column(grid.name, rows, grid.delimiter)
    if blank := {line for line, cell in cells if cell == "" or str(cell).lower() in PLACEHOLDERS}:
        more = f" and {len(blank) - 1:,} more" if len(blank) > 1 else ""
        note(f"{grid.name}, row {min(blank)}{more}: no measurement, so left out.")
    cells = [(line, cell) for line, cell in cells if line not in blank]
    decimals = DecimalSeparator([[cell for _, cell in cells]], grid.delimiter, source.decimal)
    return [_measurement(f"{grid.name}, row {line}", cell, decimals) for line, cell in cells]


def _only_column(name: str, rows: list[Row], delimiter: str) -> list[tuple[int, Cell]]:
    """The cells below any title and header."""
    cells: list[tuple[int, Cell]] = []
    titles: list[Cell] = []
    for line, row in rows:
        non_empty = [cell for cell in row if cell != ""]
        # Below a header of one cell, a comma between digits is a decimal mark.
        if titles and delimiter == "," and len(row) == 2 and "".join(map(str, row)).isdecimal():
            non_empty = [",".join(map(str, non_empty))]
        if len(non_empty) > 1:
            fix = 'Name one, as in samples = {file = "times.csv", column = "seconds"}.'
            raise InputError(f"{name}, row {line}: there are several columns. {fix}")
        if cells or _VALUE.match(str(non_empty[0])):
            cells.append((line, non_empty[0]))
        else:
            titles.append(non_empty[0])
    if len(titles) > 1:
        note(f"{name}: {', '.join(map(show, titles[:5]))} are read as titles, not measurements.")
    return cells


def _measurement(where: str, cell: Cell, decimals: DecimalSeparator) -> float:
    try:
        number = read_number(cell, decimals) if isinstance(cell, str) else (cell, "")
    except ValueError as error:
        raise InputError(f"{where}: {show(cell)} {error}") from None
    if number is None or number[1] or number[0] < 0:
        raise InputError(f"{where}: {show(cell)} is not a measurement. Write a number, 0 or more.")
    return float(number[0])
