"""What each column of a weather file holds: in a user's own table, and in known downloads."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, nearest, show, suggest
from ...units import UNITS
from .grids import Cell
from .headers import normalised

TIME = "time"


class Column(NamedTuple):
    key: str
    scale: float | None = 1.0  # to the key's unit; None if the header gives no unit
    shift: float = 0.0  # added before scaling
    is_amount: bool = False  # of rain between two readings, not in an hour


def _sizes(base: str) -> dict[str, float]:
    return {word: size[0] / size[1] for word, size in UNITS[base].items()}


_SPEEDS = _sizes("mps") | {"ms": 1.0, "kts": _sizes("mps")["kn"]}
_RATES = {"mm_h": 1.0, "mm_hr": 1.0, "in_h": 25.4, "in_hr": 25.4}
_AMOUNTS = {"mm": 1.0, "in": 25.4, "inch": 25.4}
# For each key: its names, and its units by their names
_NAMES: dict[str, tuple[str, dict[str, float]]] = {
    "wind_mps": ("wind wind_speed wind_speed_10m", _SPEEDS),
    "from_deg": (
        "from wind_from direction wind_dir wind_direction wind_direction_10m",
        {"deg": 1.0, "degrees": 1.0, "": 1.0},
    ),
    "gust_mps": ("gust gusts wind_gust wind_gusts wind_gusts_10m", _SPEEDS),
    "rain_mm_h": ("precipitation precip rain rainfall", _RATES | _AMOUNTS),
    "visibility_m": ("visibility", _sizes("m")),
    "temperature_c": ("temperature temp temperature_2m", {"c": 1.0, "f": 5 / 9}),
}
_TIMES = ("time", "datetime", "timestamp", "date_time", "time_utc", "date")
# Downloads whose headers have no units. Each is known by its first two.
_IOWA_ASOS = {
    "station": "",
    "valid": TIME,
    "sknt": "wind_kn",
    "sped": "wind_mph",
    "drct": "from_deg",
    "gust": "gust_kn",
    "p01i": "rain_in_h",
    "p01m": "rain_mm_h",
    "vsby": "visibility_mi",
    "tmpf": "temperature_f",
    "tmpc": "temperature_c",
}
_NYCFLIGHTS = {
    "time_hour": TIME,
    "visib": "visibility_mi",
    "wind_speed": "wind_mph",
    "wind_gust": "gust_mph",
    "precip": "rain_in_h",
    "temp": "temperature_f",
}
_LEAST_SIMILARITY = 0.85


def _spellings() -> dict[str, tuple[int, Column]]:
    """By normalised header: its rank among those of its key, and what it holds."""
    found = {normalised(name): (rank, Column(TIME)) for rank, name in enumerate(_TIMES)}
    for key, (names, units) in _NAMES.items():
        for rank, name in enumerate(names.split()):
            found[normalised(name)] = (rank, Column(key, None))
            for unit, scale in units.items():
                is_amount = key == "rain_mm_h" and unit in _AMOUNTS
                column = Column(key, scale, -32.0 * (unit == "f"), is_amount)
                for link in ("", "in"):
                    found[normalised(name + link + unit)] = (rank, column)
    return found


_SPELLINGS = _spellings()
_KEYS = [TIME, *_NAMES]


def _known(header: Sequence[Cell]) -> dict[str, str]:
    titles = set(map(normalised, header))
    for layout in (_IOWA_ASOS, _NYCFLIGHTS):
        if titles >= set(map(normalised, list(layout)[:2])):
            return layout
    return {}


def is_asos(header: Sequence[Cell]) -> bool:
    return _known(header) is _IOWA_ASOS


class WeatherHeaders:
    def __init__(self, columns: Mapping[str, str], file: str) -> None:
        self._mapped = {normalised(title): name for title, name in columns.items()}
        for title, name in columns.items():
            if name and normalised(name) not in _SPELLINGS:
                problem = f"{show(name)} is not a key of weather.{suggest(name, _KEYS)}"
                raise InputError(f"{file}, columns, {show(title)}: {problem}")

    def _found(self, header: Sequence[Cell]) -> list[tuple[int, int, Column]]:
        """The rank, the position and the meaning of each column that has one, the best first."""
        known = {normalised(title): name for title, name in _known(header).items()}
        found = []
        for at, title in enumerate(map(normalised, header[:1000])):
            name = self._mapped.get(title, known.get(title, title))
            if spelling := _SPELLINGS.get(normalised(name)):
                rank = -1000 if title in self._mapped else spelling[0]
                found.append((at - 100 if known and rank >= 0 else rank, at, spelling[1]))
        return sorted(found, key=lambda entry: (entry[2].scale is None, entry[0]))

    def score(self, cells: Sequence[Cell]) -> int:
        return len(self._found(cells))

    def match(self, where: str, header: Sequence[Cell]) -> dict[str, tuple[int, Column]]:
        """By key, the position and the meaning of its column."""
        chosen: dict[str, tuple[int, Column]] = {}
        ranks: dict[str, int] = {}
        for rank, at, column in self._found(header):
            if ranks.setdefault(column.key, rank) == rank and column.key in chosen:
                both = f"{show(header[chosen[column.key][0]])} and {show(header[at])}"
                raise InputError(f"{where}: the columns {both} both give {column.key}. Keep one.")
            if chosen.setdefault(column.key, (at, column))[1].scale is None:
                fix = f'Name it {column.key}, or map it under columns to such as "{column.key}".'
                raise InputError(f"{where}: the column {show(header[at])} has no unit. {fix}")
        missing = {normalised(key): key for key in _KEYS if key not in chosen}
        for title in header:
            word = normalised(re.sub(r"\(.*", "", str(title)))
            is_free = normalised(title) not in {*_SPELLINGS, *self._mapped} and not _known(header)
            close = nearest(normalised(title), missing, _LEAST_SIMILARITY)
            meant = _SPELLINGS[word][1].key if word in _SPELLINGS else missing.get(close or "")
            if is_free and meant and meant not in chosen:
                problem = f'the column {show(title)} is not known. Did you mean "{meant}"?'
                raise InputError(f"{where}: {problem} Rename it, or map it under columns.")
        if TIME not in chosen or len(chosen) < 2:
            needed = "wind_mps or any other reading" if TIME in chosen else TIME
            raise InputError(f"{where}: there is no column for {needed}. Map one under columns.")
        return chosen
