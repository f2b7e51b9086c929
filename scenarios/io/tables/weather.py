"""Reads a table of weather readings."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError, note, show
from ...model.base import LARGEST
from ...model.clocks import DAY_S, Moment, read_moment, zone_offset_h
from ...model.weather import EPOCH, Days, Offset, written_time
from ..numerals import DecimalSeparator, read_number
from ..values import NO_RESULT, serial_date_hint
from .grids import PLACEHOLDERS, Cell, CellGrid, Row, best_header, refuse_units_row, without_total
from .headers import normalised
from .sources import TableFile
from .weather_columns import TIME, Column, WeatherHeaders, is_asos

_MISSING = PLACEHOLDERS | {"", "m", "vrb"}
_TRACE = "t"  # of rain, too little to measure
_UNIX_S = re.compile(r"\d{9,10}(?:\.0)?")
_PLAIN = re.compile(r"\d+(?:\.\d+)?")
_LONG_GAP_S = 6 * 3600
_BOUNDS = {
    "wind_mps": (0, 150),
    "from_deg": (0, 360),
    "gust_mps": (0, 150),
    "rain_mm_h": (0, 2000),
    "visibility_m": (0, LARGEST),
    "temperature_c": (-100, 70),
}
# Until a column's first value, it grounds no drone.
_HARMLESS = {"visibility_m": LARGEST, "temperature_c": 70.0}


class WeatherFile(TableFile):
    """`utc_offset_h` is that of the scenario's clock."""

    utc_offset_h: Offset | None = None
    days: Days = "random"


def read_weather(source: WeatherFile, folder: Path) -> dict[str, Any]:
    """The keys of a `Weather`."""
    headers = WeatherHeaders(source.columns, source.file)
    grid = source.grid(folder, "weather", headers.score)
    if not grid.rows:
        raise InputError(f"{grid.name} is empty.")
    at = best_header(grid.rows, headers.score)[1]
    line, header = grid.rows[at]
    columns = headers.match(f"{grid.name}, row {line}", header)
    table = _Table(grid, source, header, _body(grid, at))
    times_s, offset_h = table.times_s(columns.pop(TIME)[0], _stated_offset_h(grid.rows[:at]))
    if source.utc_offset_h is None and is_asos(header):
        note(f"{grid.name} is in UTC. Give the weather utc_offset_h, unless the scenario is too.")
    # Of readings at one time, the last holds.
    order = np.argsort(times_s, kind="stable")
    is_kept = np.append(np.diff(times_s[order]) > 0, True)
    kept_s = times_s[order][is_kept]
    readings: dict[str, Any] = {"unix_s": kept_s.tolist(), "utc_offset_h": offset_h}
    for key, (position, column) in sorted(columns.items()):
        values = table.values(position, column)[order]
        if np.isnan(values).all() and key != "gust_mps":
            continue
        if np.isnan(values[0]) and key not in ("gust_mps", "from_deg"):
            first = f"row {table.body[order[0]][0]}, {header[position]}"
            note(f"{grid.name}, {first}: no reading, so until the first one it grounds no drone.")
        if column.is_amount and len(kept_s) > 1:
            values *= 3600 / np.median(np.diff(kept_s))
        if key != "gust_mps":
            _note_gaps(grid.name, key, times_s[order][~np.isnan(values)], kept_s)
        readings[key] = _filled(key, values)[is_kept].tolist()
    options = source.given().items()
    return {"readings": readings} | {k: v for k, v in options if k not in TableFile.model_fields}


def _body(grid: CellGrid, at: int) -> list[Row]:
    """The rows below the header, up to any second table, such as Open-Meteo's of whole days."""
    header = grid.rows[at][1]
    rows = (row for row in grid.rows[at + 1 :] if row[1] != header)
    body = list(takewhile(lambda row: row[1][0] != TIME, rows))
    body = [row for row in without_total(grid.name, body) if not str(row[1][0]).startswith("#")]
    if not body:
        raise InputError(f"{grid.name} has no readings below its header.")
    refuse_units_row(grid.name, body)
    for line, cells in body:
        if grid.delimiter and any(cells[len(header) :]):
            problem = f"it has more cells than the header's {len(header)}."
            raise InputError(f"{grid.name}, row {line}: {problem} Put quotes round its values.")
    if is_asos(header):
        at = [*map(normalised, header)].index("station")
        if len(stations := sorted({str(cells[at]) for _, cells in body})) > 1:
            raise InputError(f"{grid.name} has the stations {', '.join(stations[:5])}. Keep one.")
    return body


def _stated_offset_h(above: list[Row]) -> float:
    """Open-Meteo names the clock of its times above the table."""
    for (_, titles), (_, cells) in pairwise(above):
        stated = dict(zip(map(normalised, titles), cells, strict=False)).get("utcoffsetseconds")
        if number := read_number(str(stated), DecimalSeparator()):
            return number[0] / 3600
    return 0.0


class _Table:
    def __init__(
        self, grid: CellGrid, source: WeatherFile, header: Sequence[Cell], body: list[Row]
    ) -> None:
        self.grid, self.source, self.header, self.body = grid, source, header, body

    def _cells(self, at: int) -> list[Cell]:
        return [cells[at] if at < len(cells) else "" for _, cells in self.body]

    def _refuse(self, at: int, cell: Cell, problem: str) -> NoReturn:
        line = self.body[self._cells(at).index(cell)][0]
        raise InputError(f"{self.grid.name}, row {line}, {self.header[at]}: {show(cell)} {problem}")

    def _moments(self, at: int) -> list[Moment]:
        cells, moments = self._cells(at), []
        titles = [*map(normalised, self.header)]
        dates = self._cells(titles.index("date")) if "date" in titles else [""] * len(cells)
        for cell, date in zip(cells, dates, strict=True):
            moment = read_moment(cell)
            if moment is None and _UNIX_S.fullmatch(str(cell)):
                moment = Moment(float(cell), (EPOCH, EPOCH), "+0000")
            elif moment is None:
                moment = read_moment(f"{cell} 00:00")
            elif moment.days is None:
                moment = read_moment(f"{str(date).removesuffix(' 00:00:00')} {cell}")
            if moment is None or moment.days is None:
                hint = serial_date_hint(float(cell)) if _PLAIN.fullmatch(str(cell)) else ""
                self._refuse(
                    at, cell, f'is not a date with a time. Write "2025-03-14 11:00".{hint}'
                )
            moments.append(moment.ordered(self.source.dates) if self.source.dates else moment)
        return moments

    def times_s(self, at: int, usual_offset_h: float) -> tuple[Any, float]:
        """Seconds since 1970 in UTC, and the offset of the file's own clock."""
        moments = self._moments(at)
        readings = {tuple(each.days[way] for each in moments if each.days) for way in (0, 1)}
        possible = [days for days in readings if all(days)]
        if len(possible) != 1:
            doubt = next(n for n, each in enumerate(moments) if len(set(each.days or ())) > 1)
            fix = 'Give dates = "day-first" or "month-first".'
            self._refuse(at, self._cells(at)[doubt], f"may have its day or month first. {fix}")
        offsets_h = [zone_offset_h(each.zone) if each.zone else usual_offset_h for each in moments]
        times_s = DAY_S * (np.array(possible[0]) - EPOCH) + [each.seconds for each in moments]
        return times_s - 3600 * np.array(offsets_h), usual_offset_h or offsets_h[0]

    def values(self, at: int, column: Column) -> Any:
        """In the key's unit. A missing one is NaN."""
        cells = self._cells(at)
        whole = DecimalSeparator(
            [cells for _, cells in self.body[:1000]], self.grid.delimiter, self.source.decimal
        )
        decimals, (least, most) = whole.within(cells), _BOUNDS[column.key]
        values: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            values[cell] = (self._number(at, cell, column, decimals) + column.shift) * (
                column.scale or 1.0
            )
            if values[cell] < least or values[cell] > most:
                limits = f"{column.key} goes from {least:g} to {most:g}"
                self._refuse(at, cell, f"is impossible: {limits}. For no reading, leave it empty.")
        return np.array([values[cell] for cell in cells])

    def _number(self, at: int, cell: Cell, column: Column, decimals: DecimalSeparator) -> float:
        if not isinstance(cell, str):
            return cell
        if cell.lower() in _MISSING:
            return np.nan
        if cell.lower() == _TRACE and column.key == "rain_mm_h":
            return 0.0
        if cell.startswith("="):
            self._refuse(at, cell, NO_RESULT)
        try:
            number = read_number(cell, decimals)
        except ValueError as error:
            self._refuse(at, cell, str(error))
        if number is None or number[1] not in ("", "°"):
            fix = "Write one such as 4 or -2.5, with its unit in the header."
            self._refuse(at, cell, f"is not a number. {fix}")
        return number[0]


def _filled(key: str, values: Any) -> Any:
    """A missing gust is no gust. Any other missing value is the last one known."""
    if key != "gust_mps":
        known = np.where(np.isnan(values), 0, np.arange(len(values)))
        values = values[np.maximum.accumulate(known)]
    return np.where(np.isnan(values), _HARMLESS.get(key, 0.0), values)


def _note_gaps(name: str, key: str, known_s: Any, times_s: Any) -> None:
    edges_s = np.concatenate([times_s[:1], known_s, times_s[-1:]])
    gaps_s = np.diff(edges_s)
    usual_s = np.median(np.diff(times_s)) if len(times_s) > 2 else 0.0
    count = int(np.sum(gaps_s > max(_LONG_GAP_S, 2 * usual_s)))
    if count and key != "from_deg":  # A calm has no direction.
        longest = f"{gaps_s.max() / 3600:,.0f} h from {written_time(edges_s[gaps_s.argmax()])}"
        gaps = f"{count} long gaps, of up to" if count > 1 else "a long gap, of"
        note(f"{name} has {gaps} {longest}, in which the last {key} holds.")
