"""Reads roads from a square table, from rows of from, to and time, or from a service's reply."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import MOST_FAULTS_SHOWN, InputError, composed, note, show, suggest
from ...model.base import LARGEST, Id
from ...units import UNITS, Key, Size
from ..numerals import DecimalSeparator
from ..values import read_value
from .grids import PLACEHOLDERS, Cell, CellGrid, Row, best_header, refuse_units_row, without_total
from .headers import normalised
from .replies import read_reply
from .sources import TableFile

_PAIRS = (("from", "to"), ("fromid", "toid"), ("origin", "destination"))
_NO_ROAD = PLACEHOLDERS | {"", "inf", "infinity"}
_QUANTITIES = {"s": "time", "m": "distance"}
_UNIT_FIXES = {
    "time": "Write time_s or time_min in its header (a square table's corner), or name the key "
    "road_times_s or road_times_min.",
    "distance": "Write distance_m or distance_km in its header.",
}

# The row, the two ends and the written time or distance of one drive.
_Drive = tuple[int, str, str, Cell]
_Values = dict[tuple[str, str], float | None]


class RoadFile(TableFile):
    """A table of roads, or a reply of OSRM or Valhalla, whose rows are the places in `ids`."""

    ids: tuple[Id, ...] | None = None


def is_no_road(cell: object) -> bool:
    """Whether a cell is null, as JSON, TOML, NumPy, R or a person writes that."""
    if isinstance(cell, str):
        return cell.strip().lower() in _NO_ROAD
    return cell is None or (isinstance(cell, float) and (math.isnan(cell) or cell == math.inf))


def read_roads(source: RoadFile, folder: Path, size: Size | None) -> dict[str, Any]:
    """Return the keys of a `RoadTimes`. `size` is the scenario's unit, for a file that has none.

    A reply that is given no `ids` has none here either.
    """
    path = folder / source.file
    if path.suffix.lower() != ".json":
        if source.ids is not None:
            raise InputError(f"{path}: ids are for a reply in a .json file. A table names its own.")
        return _read_table(source, folder, size)
    if size not in (None, UNITS["s"]["s"]):
        raise InputError(f"{path}: a reply's times are in seconds. Call the key road_times.")
    roads = read_reply(path)
    if source.ids is None:
        return roads
    if len(source.ids) != (rows := len(roads["times_s"])):
        fix = "Give one for each row, in the order of the request."
        raise InputError(f"{path} has {rows} rows, and there are {len(source.ids)} ids. {fix}")
    return roads | {"ids": source.ids}


def _read_table(source: RoadFile, folder: Path, size: Size | None) -> dict[str, Any]:
    keys = {normalised(header): key for header, key in source.columns.items()}

    def renamed(cells: Sequence[Cell]) -> list[Cell]:
        """The header of a list of drives under `columns`. Any other row stays as it is."""
        titles = [keys.get(normalised(cell), cell) for cell in cells] if keys else []
        return titles if _end_columns(titles) else list(cells)

    grid = source.grid(folder, "road_times", lambda cells: _score(renamed(cells)))
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    score, at = best_header(grid.rows, lambda cells: _score(renamed(cells)))
    rows = without_total(grid.name, grid.rows[at:])
    if score < 2 or not rows[1:]:
        raise InputError(f"{grid.name} has no table of times. Give rows of from, to and time_s.")
    (line, titles), *body = _aligned(grid.name, rows)
    refuse_units_row(grid.name, body)
    header = line, renamed(titles)
    if _end_columns(header[1]):
        title, drives = _read_list(grid.name, header, body)
    else:
        title, drives = _read_matrix(grid.name, header, body)
    if size and _unit(title) not in (None, size):
        problem = f"{show(title)} names another unit than the scenario's key does"
        raise InputError(f"{grid.name}, row {line}: {problem}. Call the key road_times.")
    key = Key("time_s", "number", "s", _unit(title) or size)
    times = _values(grid, drives, key, source.decimal)
    if not times:
        raise InputError(f"{grid.name} has no times below its header.")
    ids = list(dict.fromkeys(name for pair in times for name in pair))
    _refuse_gaps(grid.name, ids, times, drives)
    roads: dict[str, Any] = {"ids": ids, "times_s": _square(ids, times)}
    if _end_columns(header[1]) and (lengths := _distances(grid, header, body, source.decimal)):
        roads["distances_m"] = _square(ids, dict.fromkeys(times) | lengths)
    return roads


def _refuse_gaps(name: str, ids: list[str], times: _Values, drives: list[_Drive]) -> None:
    gaps = ((start, end) for start in ids for end in ids if start != end)
    if (gap := next((pair for pair in gaps if pair not in times), None)) is None:
        return
    message = f"{name} has no time from {show(gap[0])} to {show(gap[1])}."
    counts = Counter(each for pair in times for each in pair)
    rare = min(ids, key=counts.__getitem__)
    if counts[rare] == 1 and len(ids) > 2:  # It is more likely a misspelling than a place.
        line = next(drive[0] for drive in drives if rare in drive[1:3])
        message += f" {show(rare)} is only in row {line}.{suggest(rare, set(ids) - {rare})}"
    raise InputError(f"{message} Add the drive, with an empty time if there is no road.")


def _square(ids: list[str], values: _Values) -> list[list[float | None]]:
    values = {(each, each): 0.0 for each in ids} | values
    return [[values[start, end] for end in ids] for start in ids]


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


def _unit(title: Cell, base: str = "s") -> Size | None:
    words = re.findall("[a-z]+", str(title).lower())
    return UNITS[base].get(words[-1]) if words else None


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
    timed = [at for at, title in enumerate(titles) if _is_time(title)]
    timed = timed or [at for at, title in enumerate(titles) if normalised(title) == "duration"]
    if len(timed) != 1:
        raise InputError(f"{name}, row {line}: it needs one column of times, such as time_s.")
    return titles[timed[0]], _column(titles, body, timed[0])


def _is_time(title: Cell) -> bool:
    return bool(_unit(title)) or "time" in normalised(title)


def _is_distance(title: Cell) -> bool:
    word = normalised(title)
    return not _is_time(title) and ("dist" in word or "length" in word or word in UNITS["m"])


def _column(titles: list[Cell], body: list[Row], at: int) -> list[_Drive]:
    start, end = _end_columns(titles)
    spellings: dict[str, str] = {}

    def place(cell: Cell) -> str:
        return spellings.setdefault(composed(str(cell)), str(cell))

    return [(line, place(row[start]), place(row[end]), row[at]) for line, row in body]


def _distances(grid: CellGrid, header: Row, body: list[Row], decimal: str | None) -> _Values:
    """A list's distances. The times do without them, so a column in doubt only gets a note."""
    line, titles = header
    found = [at for at, title in enumerate(titles) if _is_distance(title)]
    ignored = "No distances are read, so the trucks' distances are straight lines."
    if len(found) > 1:
        listed = " and ".join(show(titles[at]) for at in found[:2])
        note(f"{grid.name}, row {line}: {listed} may both be the distance. Keep one. {ignored}")
    elif found:
        key = Key("distance_m", "number", "m", _unit(titles[found[0]], "m"))
        try:
            return _values(grid, _column(titles, body, found[0]), key, decimal)
        except InputError as error:
            note(f"{error.faults[0]} {ignored}")
    return {}


def _loosely(cell: Cell) -> str:
    return composed(str(cell)).casefold()


def _ids_first(name: str, header: Row, body: list[Row]) -> tuple[Row, list[Row]]:
    """A square table with its ids in the first column, spelt so across too, and with no remarks."""
    line, titles = header
    across = set(map(_loosely, titles))
    first = 0
    if not any(_loosely(row[0]) in across for _, row in body):
        first = max(range(len(titles)), key=lambda at: _loosely(body[0][1][at]) in across)
    down = {str(row[first]) for _, row in body}
    spellings = {_loosely(each): each for each in down}
    if len(spellings) == len(down):
        titles = [spellings.get(_loosely(title), title) for title in titles]
    kept = []
    for at, title in enumerate(titles):
        if at == first:
            continue
        if str(title) in down or any(re.match(r"\d", str(row[at])) for _, row in body):
            kept.append(at)
        else:
            note(f"{name}, row {line}: ignored the column {show(title)}.")
    rank = {str(row[first]): at for at, (_, row) in enumerate(body)}
    kept = [first, *sorted(kept, key=lambda at: rank.get(str(titles[at]), len(body)))]
    top, *rest = ((at, [row[each] for each in kept]) for at, row in [(line, titles), *body])
    return top, rest


def _read_matrix(name: str, header: Row, body: list[Row]) -> tuple[Cell, list[_Drive]]:
    """Return the corner cell, which may name the unit, and a drive for each cell of the body."""
    header, body = _ids_first(name, header, body)
    corner, *ends = header[1]
    above = set(map(str, ends))
    strangers = [(line, row) for line, row in body if str(row[0]) not in above]
    if 2 * len(strangers) > len(body) or len(strangers) > MOST_FAULTS_SHOWN:
        titles = ", ".join(show(title) for title in header[1][:5])
        raise InputError(
            f"{name}, row {header[0]}: the header, {titles}{', ...' if ends[4:] else ''}, is not "
            "understood. A list of drives has the columns from, to and time_s: rename them, or "
            "map them with the option columns. A square table has the same ids across and down."
        )
    faults = [
        f"{name}, row {line}: {show(row[0])} is not in the header.{suggest(str(row[0]), above)} "
        "A square table has the same ids across and down."
        for line, row in strangers
    ]
    if faults:
        raise InputError(faults)
    return corner, [
        (line, str(row[0]), str(end), row[at])
        for line, row in body
        for at, end in enumerate(ends, 1)
    ]


def _values(grid: CellGrid, drives: list[_Drive], key: Key, decimal: str | None) -> _Values:
    """The times or the distances, by the two ends of each drive. None stands for no road."""
    decimals = DecimalSeparator([[drive[3] for drive in drives]], grid.delimiter, decimal)
    values: _Values = {}
    faults, what = [], _QUANTITIES[str(key.base)]
    for line, start, end, cell in drives:
        if start == end and is_no_road(cell):
            continue
        try:
            if not start or not end:
                raise ValueError("lacks one of its ends. Add it.")
            value = None if is_no_road(cell) else _amount(key, cell, decimals)
            if values.setdefault((start, end), value) != value:
                raise ValueError(f"differs from an earlier {what} for this drive. Keep one.")
        except ValueError as error:
            if str(error).startswith("has no unit"):
                raise InputError(
                    f"{grid.name}: its {what}s have no unit. {_UNIT_FIXES[what]}"
                ) from None
            drive = f"from {show(start)} to {show(end)}"
            faults.append(f"{grid.name}, row {line}, {drive}: {show(cell)} {error}")
    if faults:
        raise InputError(faults)
    return values


def _amount(key: Key, cell: Cell, decimals: DecimalSeparator) -> float:
    value = read_value(key, cell, decimals)
    if not isinstance(value, float) or not 0 <= value <= LARGEST:
        what = _QUANTITIES[str(key.base)]
        raise ValueError(f"is not a driving {what}. Write 0 or more, or nothing for no road.")
    return value
