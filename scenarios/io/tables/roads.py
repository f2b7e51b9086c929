"""Reads driving times from a square table, or from rows of from, to and time."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError, show, suggest
from ...units import UNITS, Key, Size
from ..numerals import DecimalSeparator
from ..values import read_value
from .grids import Cell, CellGrid, Row, best_header, without_total
from .headers import normalised
from .sources import TableFile

_PAIRS = (("from", "to"), ("fromid", "toid"), ("origin", "destination"))

# The row, the two ends and the written time of one drive.
_Drive = tuple[int, str, str, Cell]


def read_roads(source: TableFile, folder: Path, size: Size | None) -> dict[str, Any]:
    """Return the keys of a `RoadTimes`. `size` is the scenario's unit, for a file that has none."""
    grid = source.grid(folder, "road_times", _score)
    score, at = best_header(grid.rows, _score)
    rows = without_total(grid.name, grid.rows[at:])
    if score < 2 or not rows[1:]:
        raise InputError(f"{grid.name} has no table of times. Give rows of from, to and time_s.")
    header, *body = _aligned(grid.name, rows)
    if _end_columns(header[1]):
        title, drives = _read_list(grid.name, header, body)
    else:
        title, drives = _read_matrix(grid.name, header, body)
    if size and _unit(title) not in (None, size):
        problem = f"{show(title)} names another unit than the scenario's key does"
        raise InputError(f"{grid.name}, row {header[0]}: {problem}. Call the key road_times.")
    key = Key("time_s", "number", "s", _unit(title) or size)
    times = _times(grid, drives, key, source.decimal)
    ids = list(dict.fromkeys(name for pair in times for name in pair))
    for name in ids:
        times.setdefault((name, name), 0.0)
    try:
        return {"ids": ids, "times_s": [[times[start, end] for end in ids] for start in ids]}
    except KeyError as error:
        start, end = map(show, error.args[0])
        raise InputError(f"{grid.name} has no time from {start} to {end}. Add it.") from None


def _end_columns(cells: Sequence[Cell]) -> list[int]:
    """The columns of from and to, if this is the header of a list of drives."""
    words = [normalised(cell) for cell in cells]
    for start, end in _PAIRS:
        if start in words and end in words:
            return [words.index(start), words.index(end)]
    return []


def _score(cells: Sequence[Cell]) -> int:
    """Score a row as the header: one that names from and to wins, and otherwise the fullest."""
    # A square table's corner may be empty, so it does not count.
    return 10**6 if _end_columns(cells) else 1 + sum(cell != "" for cell in cells[1:])


def _unit(title: Cell) -> Size | None:
    words = re.findall("[a-z]+", str(title).lower())
    return UNITS["s"].get(words[-1]) if words else None


def _aligned(name: str, rows: list[Row]) -> list[Row]:
    """The rows at the header's width, without the columns that are empty."""
    width = len(rows[0][1])
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(f"{name}, row {line}: it has more values than the header has columns.")
        cells += [""] * (width - len(cells))
    used = [at for at in range(width) if any(cells[at] != "" for _, cells in rows)]
    return [(line, [cells[at] for at in used]) for line, cells in rows]


def _read_list(name: str, header: Row, body: list[Row]) -> tuple[Cell, list[_Drive]]:
    """Return the title of the column of times, and a drive for each row."""
    line, titles = header
    start, end = _end_columns(titles)
    timed = [at for at, title in enumerate(titles) if _unit(title) or "time" in normalised(title)]
    if len(timed) != 1:
        raise InputError(f"{name}, row {line}: it needs one column of times, such as time_s.")
    drives = [(line, str(row[start]), str(row[end]), row[timed[0]]) for line, row in body]
    return titles[timed[0]], drives


def _read_matrix(name: str, header: Row, body: list[Row]) -> tuple[Cell, list[_Drive]]:
    """Return the corner cell, which may name the unit, and a drive for each cell of the body."""
    corner, *ends = header[1]
    above = set(map(str, ends))
    faults = [
        f"{name}, row {line}: {show(row[0])} is not in the header.{suggest(str(row[0]), above)} "
        "A square table has the same ids across and down."
        for line, row in body
        if str(row[0]) not in above
    ]
    if faults:
        raise InputError(faults)
    return corner, [
        (line, str(row[0]), str(end), row[at])
        for line, row in body
        for at, end in enumerate(ends, 1)
    ]


def _times(
    grid: CellGrid, drives: list[_Drive], key: Key, decimal: str | None
) -> dict[tuple[str, str], float]:
    decimals = DecimalSeparator([[drive[3] for drive in drives]], grid.delimiter, decimal)
    times: dict[tuple[str, str], float] = {}
    faults = []
    for line, start, end, cell in drives:
        if start == end and cell in ("", "-"):
            continue
        try:
            seconds = read_value(key, cell, decimals)
            if not isinstance(seconds, float) or seconds < 0:
                raise ValueError("is not a driving time. Write 0 or more.")
            if times.setdefault((start, end), seconds) != seconds:
                raise ValueError("differs from an earlier time for this drive. Keep one.")
        except ValueError as error:
            if str(error).startswith("has no unit"):
                raise InputError(
                    f"{grid.name}: its times have no unit. Write time_s or time_min in its header "
                    "(a square table's corner), or name the key road_times_s or road_times_min."
                ) from None
            drive = f"from {show(start)} to {show(end)}"
            faults.append(f"{grid.name}, row {line}, {drive}: {show(cell)} {error}")
    if faults or not times:
        raise InputError(faults or f"{grid.name} has no times below its header.")
    return times
