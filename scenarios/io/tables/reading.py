"""Reads a table file into rows in canonical keys and units."""

import re
from collections.abc import Iterator, Sequence, Set
from pathlib import Path
from typing import Any

from ...errors import InputError, note, show
from ...messages import Fault, TableOrigin
from ...model.base import LARGEST
from ...model.clocks import Moment
from ...model.hours import looks_like_hours
from ...model.rows import MOST_ORDERS
from ...units import Key
from ..numerals import DecimalSeparator
from ..values import DEGREES, NO_RESULT, read_value
from .dates import add_dates, date_columns
from .grids import (
    PLACEHOLDERS,
    Cell,
    CellGrid,
    Row,
    as_text,
    best_header,
    is_total,
    refuse_units_row,
)
from .headers import DATED_TABLES, FIRST_TABLES, LATER_KEYS, OPERATING_KEYS, Headers
from .sources import TableFile

_COMMENT = re.compile(r"(?:#\s.*)?")
_POSITIONS = ("x_m", "y_m", "lat", "lon", "destination")
_COORDINATES = (*DEGREES, "x_m", "y_m", "origin_x_m", "origin_y_m")


def read_table(
    source: TableFile,
    folder: Path,
    table: str,
    places: Set[str] = frozenset(),
    sites: Set[str] = frozenset(),
    has_default_weights: bool = False,
) -> tuple[list[dict[str, Any]], TableOrigin, list[Fault]]:
    """The rows, where each came from, and the cells that could not be read."""
    headers = Headers(table, source.columns, source.file)
    grid = source.grid(folder, table, headers.score)
    (line, header), body = _split(grid, headers)
    where, columns = f"{grid.name}, row {line}", _columns(body, len(header))
    dates: dict[str, int] = {}
    if table in DATED_TABLES:
        full = _columns([row for row in body if not _is_remark(row[1])], len(header))
        if table == "orders":
            headers.allow_for_origins(where, header, full, places, sites)
            headers.allow_for_windows(header, full)
        dates = date_columns(where, headers, header, full)
    keys = headers.match(where, header, columns)
    body = _without_remarks(grid.name, body, keys)
    if not body:
        note(f"{grid.name} has no rows below its header.")
    if len(body) > MOST_ORDERS:
        raise InputError(f"{grid.name} is over the limit of {MOST_ORDERS:,} rows. Split it.")
    columns = _columns(body, len(header))
    doubtful = LATER_KEYS - set(source.columns.values())
    numeric = [
        (key.name in _COORDINATES, columns[at])
        for at, key in keys.items()
        if key.kind == "number" and key.name not in doubtful
    ]
    of_coordinates = DecimalSeparator([each for _, each in numeric], grid.delimiter, source.decimal)
    # Coordinates come from a map, with points in any country, so theirs say nothing of the rest.
    typed = [_without_points(cells) if is_coordinate else cells for is_coordinate, cells in numeric]
    of_others = DecimalSeparator(typed, grid.delimiter, source.decimal)

    origin = TableOrigin(grid.name, [line for line, _ in body], {})
    rows: list[dict[str, Any]] = [{} for _ in body]
    faults: list[Fault] = []
    for at, key in keys.items():
        cells, path = columns[at], tuple(key.name.split("."))
        decimals = (of_coordinates if key.name in _COORDINATES else of_others).within(cells)
        values, problems = _read_column(key, cells, decimals, source.dates, places | sites)
        if key.kind == "text" and not grid.delimiter:
            problems |= {cell: NO_RESULT for cell in values if str(cell).startswith("=")}
        if key.name in doubtful and (why := _why_no_amounts(cells, values, problems)):
            note(f"{grid.name}: ignored the column {show(header[at])}, since {why}")
            continue
        is_new = table in FIRST_TABLES and key.name.startswith(OPERATING_KEYS)
        if (
            is_new
            and header[at] not in source.columns
            and _is_something_else(key, header[at], values)
        ):
            note(f"{grid.name}: ignored the column {show(header[at])}, as it holds no {key.name}.")
            continue
        origin.columns[path] = (str(header[at]), cells)
        for row, cell in zip(rows, cells, strict=True):
            if cell in values:
                # A key such as energy.w_per_kg goes into a row within the row.
                target = row.setdefault(path[0], {}) if len(path) > 1 else row
                target[path[-1]] = values[cell]
        if problems:
            bad = ((index, cell) for index, cell in enumerate(cells) if cell in problems)
            faults += [((table, i, *path), f"{show(cell)} {problems[cell]}") for i, cell in bad]
        for cell in sorted(set(cells) - values.keys() - problems.keys() - {""}):
            note(f"{grid.name}, {header[at]}: {show(cell)} is read as an empty cell.")
    if dates:
        written = {key: (header[at], columns[at]) for key, at in dates.items()}
        faults += add_dates(table, rows, origin, written, source.dates)
    if table == "orders" and rows and ("id",) not in origin.columns:
        _number(origin.file, rows, places | sites)
    if table != "classes" and not has_default_weights:
        _note_missing_weights(origin, rows)
    return rows, origin, faults


def _split(grid: CellGrid, headers: Headers) -> tuple[Row, list[Row]]:
    """The header, and the rows below it, each as wide as the header."""
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    score, at = best_header(grid.rows, headers.score)
    if not score:
        line, cells = max(grid.rows[:10], key=lambda row: len(row[1]))
        raise InputError(
            f"{grid.name}: no row is a header with keys such as id. Row {line} is "
            f"{show(', '.join(map(str, cells)))}. Add a header, or map yours under columns."
        )
    line, header = grid.rows[at]
    while header[-1] == "":
        header.pop()
    body, width = grid.rows[at + 1 :], len(header)
    refuse_units_row(grid.name, body)
    faults = []
    for number, cells in body:
        # In a workbook, a cell beside the table cannot have pushed the others along.
        if grid.delimiter and any(cells[width:]):
            extra = next(cell for cell in cells[width:] if cell)
            faults.append(
                f"{grid.name}, row {number}: {show(extra)} is past the header's {width} columns. "
                f"Name its column, or put quotes around any value that holds the delimiter."
            )
        elif len(cells) != width:
            cells[:] = cells[:width] + [""] * (width - len(cells))
    if faults:
        raise InputError(faults)
    return (line, header), [row for row in body if row[1] != header]


def _columns(body: list[Row], width: int) -> list[Sequence[Cell]]:
    return list(zip(*(cells for _, cells in body), strict=True)) or [()] * width


def _without_points(cells: Sequence[Cell]) -> Iterator[Cell]:
    return (cell for cell in cells if "." not in str(cell))


def _number(name: str, rows: list[dict[str, Any]], taken: Set[str]) -> None:
    """Give the orders the ids 1, 2 and so on, with a prefix if another row has one of those."""
    numbers = [str(number) for number in range(1, len(rows) + 1)]
    prefix = "" if taken.isdisjoint(numbers) else "order-"
    for row, number in zip(rows, numbers, strict=True):
        row["id"] = prefix + number
    fix = 'To use a column, map it to "id" under columns.'
    note(f"{name} has no column for id, so its orders are numbered from {prefix}1. {fix}")


def _is_remark(cells: list[Cell]) -> bool:
    """Whether a row looks like a total or a comment."""
    return is_total(cells) or bool(
        _COMMENT.fullmatch(str(next((cell for cell in cells if cell != ""), "")))
    )


def _without_remarks(name: str, body: list[Row], keys: dict[int, Key]) -> list[Row]:
    """Drop totals and comments. A row with a position is dropped only if it is a final total."""
    positions = [at for at, key in keys.items() if key.name in _POSITIONS]
    kept = []
    for line, cells in body:
        has_no_position = all(cells[at] == "" for at in positions)
        if has_no_position or line == body[-1][0]:
            first = str(next((cell for cell in cells if cell != ""), ""))
            if is_total(cells) or (has_no_position and _COMMENT.fullmatch(first)):
                note(f"{name}, row {line}: ignored {show(first)}, as a total or a comment.")
                continue
        kept.append((line, cells))
    return kept


def _read_column(
    key: Key, cells: Sequence[Cell], decimals: DecimalSeparator, dates: str | None, ids: Set[str]
) -> tuple[dict[Cell, object], dict[Cell, str]]:
    """What each distinct cell means, or what is wrong with it."""
    values: dict[Cell, object] = {}
    problems: dict[Cell, str] = {}
    for cell in set(cells) - {""}:
        is_id = key.name == "id" or (key.kind == "text" and cell in ids)
        if not is_id and isinstance(cell, str) and cell.lower() in PLACEHOLDERS:
            continue
        try:
            value = read_value(key, as_text(cell) if key.kind == "text" else cell, decimals)
        except ValueError as error:
            problems[cell] = str(error)
        else:
            values[cell] = value.ordered(dates) if dates and isinstance(value, Moment) else value
    return values, problems


def _is_something_else(key: Key, title: Cell, values: dict[Cell, object]) -> bool:
    """Whether a column, of which these cells could be read, only has the name of a key."""
    if key.name == "hours":
        return not any(map(looks_like_hours, values))
    return not values and title != key.name


def _why_no_amounts(
    cells: Sequence[Cell], values: dict[Cell, object], problems: dict[Cell, str]
) -> str | None:
    """What is wrong with the first cell that is neither empty nor a number from 0 up."""
    for cell in cells:
        if cell in problems:
            return f"{show(cell)} {problems[cell]}"
        value = values.get(cell, 0.0)
        if not (isinstance(value, float) and 0 <= value <= LARGEST):
            return f"{show(cell)} is not a number from 0 to {LARGEST:g}."
    return None


def _note_missing_weights(origin: TableOrigin, rows: list[dict[str, Any]]) -> None:
    title, cells = origin.columns.get(("weight_kg",), ("", ()))
    empty = [at for at, cell in enumerate(cells) if cell == "" and "pickup_kg" not in rows[at]]
    if empty:
        others = f" and {len(empty) - 1:,} more" if empty[1:] else ""
        note(f"{origin.file}, row {origin.lines[empty[0]]}{others}: no {title}, so it counts as 0.")
