"""Matches a table's headers to keys, however they are spelt."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from pydantic import BaseModel

from ...errors import InputError, nearest, note, show, suggest
from ...model.data_sheets import DataSheet
from ...model.energy import MODELS
from ...model.flights import LoggedFlight
from ...model.rows import TABLES
from ...units import MOMENTS, UNITS, Key, keys_of, usual_keys
from .grids import Cell

_ROWS = TABLES | {"flights": LoggedFlight}
_ALIASES = {
    "lat": "latitude lat_deg latitude_deg latitude_degrees",
    "lon": "longitude long lng lon_deg longitude_deg longitude_degrees",
    "weight_kg": "parcel_weight package_weight",
    "pickup_kg": "pickup_weight",
    "release_s": "released ready",
    "due_s": "deadline",
    "depot": "depot_id",
    "distance_m": "cruise length",
    "energy_wh": "energy_used",
}
# A table from before these keys existed may use such a header for something else. So a column that
# cannot be the key is ignored, and a header that is nearly the key is no misspelling.
LATER_KEYS = frozenset({"unserved_penalty"})
# Low enough for two swapped letters, and high enough that "late" is not taken for "latest".
_LEAST_SIMILARITY = 0.82
_MAPPED_RANK = -1  # A header that the user maps to a key outranks every built-in spelling.


def normalised(header: Cell) -> str:
    """Keep only letters and digits, in lower case, so that `Weight (kg)` matches `weightKg`."""
    text = unicodedata.normalize("NFKC", str(header)[:200]).casefold()
    return re.sub(r"[\W_]", "", text.replace("m/s", "mps"))


@cache
def _columns_of(table: str) -> dict[str, Key]:
    """Return the keys that a cell can hold. An energy model's are written `energy.w_per_kg`."""
    keys = {name: key for name, key in keys_of(_ROWS[table]).items() if key.kind != "nested"}
    if table == "trucks":
        keys["road_times"] = Key("road_times", "text")
    if table == "drones":
        parts = [*(("energy", model) for model in MODELS.values()), ("data_sheet", DataSheet)]
        for part, model in parts:
            for name, key in keys_of(model).items():
                keys[f"{part}.{name}"] = key._replace(name=f"{part}.{key.name}")
    return keys


@cache
def _spellings(table: str) -> dict[str, tuple[int, Key]]:
    """Map each normalised header to a rank and a key.

    Of two columns for one key, the lower rank wins. A key's own name has rank 0, and its aliases
    have higher ones.
    """
    row = table.removesuffix("s")
    found = {normalised(name): (0, key) for name, key in _columns_of(table).items()}
    for rank, words in enumerate((f"{row}id", f"{row}no {row}nr {row}number {row}ref", row), 1):
        found |= dict.fromkeys(words.split(), (rank, Key("id", "text")))
    for key in {key._replace(size=None) for key in _columns_of(table).values()}:
        stems = [key.stem, *_ALIASES.get(key.name, "").split()]
        endings = ["", "time"] if key.base == "s" else [""]
        if key.name in MOMENTS:
            endings += ["at", "by", "date", "datetime"]
        for name in (stem + ending for stem in stems for ending in endings):
            found.setdefault(normalised(name), (1, key))
            for unit, size in UNITS.get(key.base or "", {}).items():
                for link in ("", "in"):
                    found.setdefault(normalised(name + link + unit), (1, key._replace(size=size)))
    return found


class Headers:
    """The headers that one table may have, with the user's own mapping on top."""

    def __init__(self, table: str, columns: Mapping[str, str], file: str) -> None:
        self._table = table
        self._model: type[BaseModel] = _ROWS[table]
        self._known = dict(_spellings(table))
        self._dropped = {normalised(header) for header, name in columns.items() if not name}
        keys = _columns_of(table)
        for header, name in columns.items():
            if not name:
                self._known.pop(normalised(header), None)
            elif name in keys:
                self._known[normalised(header)] = (_MAPPED_RANK, keys[name])
            else:
                problem = f"{show(name)} is not a key of {table}.{suggest(name, keys)}"
                raise InputError(f"{file}, columns, {show(header)}: {problem}")

    def score(self, cells: Sequence[Cell]) -> int:
        """Return how many known headers there are among the cells."""
        return len({normalised(cell) for cell in cells[:1000]} & self._known.keys())

    def match(
        self, where: str, header: Sequence[Cell], columns: Sequence[Sequence[Cell]]
    ) -> dict[int, Key]:
        """Return the key of each column to read, by the column's index.

        A repeated, misspelt or missing column is an error. Any other unknown one is ignored, with a
        note.
        """
        known = {at: self._known.get(normalised(title)) for at, title in enumerate(header)}
        ranked = sorted((found[0], at, found[1]) for at, found in known.items() if found)
        chosen: dict[str, tuple[int, int, Key]] = {}
        faults = []
        for rank, at, key in ranked:
            if key.is_bare and rank != _MAPPED_RANK and _is_prose(columns[at]):
                continue  # Such as a "Service" column that says "express".
            best_rank, best, _ = chosen.setdefault(key.name, (rank, at, key))
            if best != at and best_rank == rank and key.name not in LATER_KEYS:
                both = f"{show(header[best])} and {show(header[at])}"
                faults.append(f"the columns {both} both give {key.name}. Keep one.")
        keys = {at: key for _, at, key in chosen.values()}
        ignored = [
            header[at]
            for at in known
            if at not in keys and normalised(header[at]) not in self._dropped and header[at] != ""
        ]
        for title in ignored:
            if normalised(title) not in self._known and (meant := self._likely_key(title, chosen)):
                faults.append(
                    f'the column {show(title)} is not known. Did you mean "{meant}"? '
                    "Rename it, or map it under columns."
                )
        faults = faults or _missing(chosen, self._table, ignored)
        if faults:
            raise InputError(f"{where}: {fault}" for fault in faults)
        if ignored:
            noun = "columns" if len(ignored) > 1 else "column"
            note(f"{where}: ignored the {noun} {_listed(ignored)}.")
        return dict(sorted(keys.items()))

    def _likely_key(self, title: Cell, given: Mapping[str, object]) -> str | None:
        """Return the key, of those not `given`, that an unknown header seems to misspell."""
        keys = keys_of(self._model)
        unwanted = {*given, *LATER_KEYS}
        wanted = {normalised(n): n for n in usual_keys(self._model) if keys[n].name not in unwanted}
        word = normalised(title)
        if match := nearest(word, wanted, _LEAST_SIMILARITY):
            return wanted[match]
        before_unit = normalised(re.split(r"[(\[]", str(title))[0])
        for short, name in wanted.items():
            is_anagram = len(word) > 2 and sorted(word) == sorted(short)
            if is_anagram or short == before_unit or (name == "weight" and short in word):
                return keys[name].name if not is_anagram else name
        return None


def _is_prose(column: Sequence[Cell]) -> bool:
    return any(column) and not any(re.search(r"\d", str(cell)) for cell in column)


def _listed(titles: Sequence[Cell]) -> str:
    return ", ".join(map(show, titles[:20])) + (", ..." if len(titles) > 20 else "")


def _missing(given: Mapping[str, object], table: str, ignored: Sequence[Cell]) -> list[str]:
    needed = ["id"] if table in TABLES else ["speed_mps", "distance_m", "energy_wh"]
    if "lat" in _ROWS[table].model_fields:
        needed += ["x_m", "y_m"] if given.keys() & {"x_m", "y_m"} else ["lat", "lon"]
    others = f", or map one of {_listed(ignored)} under columns" if ignored else ""
    return [f"there is no column for {key}. Add one{others}." for key in needed if key not in given]
