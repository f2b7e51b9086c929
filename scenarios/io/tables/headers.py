"""Matches a table's headers to keys, however they are spelt."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache

from pydantic import BaseModel

from ...errors import InputError, nearest, note, show, suggest
from ...model.clocks import read_moment
from ...model.flights import LoggedDelivery, LoggedFlight
from ...model.rows import TABLES
from ...units import MOMENTS, UNITS, Key, keys_of, models_in, usual_keys
from .grids import Cell, as_text

_ROWS: dict[str, type[BaseModel]] = {**TABLES} | {
    "flights": LoggedFlight,
    "deliveries": LoggedDelivery,
}
_ALIASES = {
    "lat": "latitude lat_deg latitude_deg latitude_degrees",
    "lon": "longitude long lng lon_deg longitude_deg longitude_degrees",
    "weight_kg": "parcel_weight package_weight",
    "pickup_kg": "pickup_weight",
    "release_s": "released ready",
    "due_s": "deadline",
    "served_s": "delivered delivery dropoff",
    "depot": "depot_id",
    "distance_m": "cruise length",
    "energy_wh": "energy_used",
    "origin": "origin_id restaurant restaurant_id pickup_place pickup_location",
    "max_transit_s": "transit_limit",
    "start_s": "shift_start",
    "end_s": "shift_end",
    "hours": "opening_hours working_hours shift",
    "class": "order_class",
    "prices.per_h": "per_hour price_per_hour cost_per_hour hourly_rate",
    "prices.per_day": "daily_rate day_rate",
    "drones_each": "drones_per_pilot drones",
    "destination": "destination_id",
    "origin_lat": "origin_latitude",
    "origin_lon": "origin_longitude origin_lng origin_long",
}
_AXES = {"x_m": "x", "y_m": "y", "lat": "lat latitude", "lon": "lon longitude long lng"}
_ORIGINS = {"origin", "origin_x_m", "origin_lat"}
_DAYS = ("date", "day", "days", "weekday", "weekdays")
# Never with a unit, since a "promised_min" would count from the release.
_PROMISES = "promised_by promised_at promised_time deliver_by delivery_by required_by needed_by"
_WINDOWS = "slot time_slot delivery_slot window time_window delivery_window"
DATE = "date"  # what a column is mapped to, if it gives the date of each row's clock times
DATED_TABLES = ("orders", "deliveries")
_PLACED = "placed placement ordered order_placed created"
# A table from before these keys existed may use such a header for something else. So a column that
# cannot be the key is ignored, and a header that is nearly the key is no misspelling.
LATER_KEYS = frozenset({"unserved_penalty"})
# Nor is one that is nearly one of these.
_NEVER_MISSPELT = ("origin", "destination", "max_transit", "max_trip_", "roams", "if_grounded")
# In the tables of release 0.1.0, these are ignored unless some cell can be the key.
OPERATING_KEYS = (
    *("start_s", "end_s", "hours", "class", "prices", "charge_curve", "charge_to"),
    *("max_gust", "max_rain", "min_visibility", "min_temperature"),
)
FIRST_TABLES = ("depots", "stations", "drones", "trucks", "orders")
# Low enough for two swapped letters, and high enough that "late" is not taken for "latest".
_LEAST_SIMILARITY = 0.82
_MAPPED_RANK = -1  # A header that the user maps to a key outranks every built-in spelling.
_TWO_TIMES = re.compile(r"\d(?::\d\d|\s?[ap]m).*\d(?::\d\d|\s?[ap]m)", re.IGNORECASE)

Spellings = dict[str, tuple[int, Key]]


def normalised(header: Cell) -> str:
    """Keep only letters and digits, in lower case, so that `Weight (kg)` matches `weightKg`."""
    text = unicodedata.normalize("NFKC", str(header)[:200]).casefold()
    return re.sub(r"[\W_]", "", text.replace("m/s", "mps"))


@cache
def _columns_of(table: str) -> dict[str, Key]:
    """Return the keys that a cell can hold. An energy model's are written `energy.w_per_kg`."""
    keys = {name: key for name, key in keys_of(_ROWS[table]).items() if key.kind != "nested"}
    if table in ("trucks", "couriers"):
        keys["road_times"] = Key("road_times", "text")
    fields = _ROWS[table].model_fields
    for part in ("energy", "data_sheet", "prices"):
        for model in models_in(fields[part].annotation) if part in fields else ():
            for name, key in keys_of(model).items():
                keys[f"{part}.{name}"] = key._replace(name=f"{part}.{key.name}")
    return keys


@cache
def _spellings(table: str) -> Spellings:
    """Map each normalised header to a rank and a key.

    Of two columns for one key, the lower rank wins. A key's own name has rank 0, and its aliases
    have higher ones.
    """
    row = {"classes": "class", "deliveries": "order"}.get(table, table.removesuffix("s"))
    found = {normalised(name): (0, key) for name, key in _columns_of(table).items()}
    for rank, words in enumerate((f"{row}id", f"{row}no {row}nr {row}number {row}ref", row), 1):
        found |= dict.fromkeys(words.split(), (rank, Key("id", "text")))
    for key in {key._replace(size=None) for key in _columns_of(table).values()}:
        aliases = _ALIASES.get(key.name, "").split()
        if price := key.name.partition("prices.")[2]:
            aliases += [before + price for before in ("", "price_", "cost_")]
        found = _spelt(key, [key.stem, *aliases]) | found
    if table == "orders":
        found = dict.fromkeys(map(normalised, _PROMISES.split()), (2, _order_key("due_s"))) | found
    return found


def _spelt(key: Key, stems: Iterable[str], rank: int = 1) -> Spellings:
    """The headers that give a key by one of these stems, with or without a unit."""
    found: Spellings = {}
    endings = ["", "time"] if key.base == "s" else [""]
    if key.name in MOMENTS:
        endings += ["at", "by", "date", "datetime"]
    for name in (stem + ending for stem in stems for ending in endings):
        found.setdefault(normalised(name), (rank, key))
        for unit, size in UNITS.get(key.base or "", {}).items():
            for link in ("", "in"):
                found.setdefault(normalised(name + link + unit), (rank, key._replace(size=size)))
    return found


def _order_key(name: str) -> Key:
    return _columns_of("orders")[name]._replace(size=None)


def _ends(key_prefix: str, header_prefixes: str) -> Spellings:
    """Headers for the position of one end of an order, such as `pickup_lat`."""
    found: Spellings = {}
    for axis, words in _AXES.items():
        stems = [prefix + word for prefix in header_prefixes.split() for word in words.split()]
        found |= _spelt(_order_key(key_prefix + axis), stems, rank=2)
    return found


class Headers:
    """The headers that one table may have, with the user's own mapping on top."""

    def __init__(self, table: str, columns: Mapping[str, str], file: str) -> None:
        self._table = table
        self._model: type[BaseModel] = _ROWS[table]
        self._later = _NEVER_MISSPELT + OPERATING_KEYS * (table in FIRST_TABLES)
        self._known = dict(_spellings(table))
        self._dropped = {normalised(header) for header, name in columns.items() if not name}
        self.dates: set[str] = set()  # the headers that are mapped to DATE
        keys = _columns_of(table)
        for header, name in columns.items():
            if not name:
                self._known.pop(normalised(header), None)
            elif name == DATE and table in DATED_TABLES:
                self.dates.add(normalised(header))
                self._known.pop(normalised(header), None)
            elif name in keys:
                self._known[normalised(header)] = (_MAPPED_RANK, keys[name])
            else:
                problem = f"{show(name)} is not a key of {table}.{suggest(name, keys)}"
                raise InputError(f"{file}, columns, {show(header)}: {problem}")

    def score(self, cells: Sequence[Cell]) -> int:
        """Return how many known headers there are among the cells."""
        return len({normalised(cell) for cell in cells[:1000]} & self._known.keys())

    def key_of(self, title: Cell) -> Key | None:
        found = self._known.get(normalised(title))
        return found[1] if found else None

    def is_dropped(self, title: Cell) -> bool:
        return normalised(title) in self._dropped

    def drop(self, title: Cell) -> None:
        """Give this column no key, and no note that it is ignored."""
        self._dropped.add(normalised(title))
        self._known.pop(normalised(title), None)

    def allow_for_windows(self, header: Sequence[Cell], columns: Sequence[Sequence[Cell]]) -> None:
        """Take a column such as `Time slot` for the orders' windows, if nothing else gives them."""
        if any(key and key.name in ("from_s", "due_s") for key in map(self.key_of, header)):
            return
        titles = set(map(normalised, _WINDOWS.split())) - self._dropped
        for title, column in zip(map(normalised, header), columns, strict=True):
            if title in titles and any(_TWO_TIMES.search(str(cell)) for cell in column):
                self._known.setdefault(title, (2, _order_key("due_s")))

    def allow_for_origins(
        self,
        where: str,
        header: Sequence[Cell],
        columns: Sequence[Sequence[Cell]],
        places: Set[str],
        sites: Set[str],
    ) -> None:
        """Settle what the headers of a table of orders mean, where that depends on one another.

        `places` has the ids of the scenario's places, and `sites` those of its depots and stations.
        """
        cells = {normalised(title): column for title, column in zip(header, columns, strict=True)}

        def giving(*names: str) -> list[str]:
            return [at for at in cells if at in self._known and self._known[at][1].name in names]

        def add(spellings: Spellings) -> None:
            kept = {at: found for at, found in self._known.items() if found[0] == _MAPPED_RANK}
            self._known |= {at: spellings[at] for at in spellings.keys() - self._dropped} | kept

        def ignore(at: str, why: str) -> None:
            if self._known[at][0] != _MAPPED_RANK:
                title = next(title for title in header if normalised(title) == at)
                note(f"{where}: ignored the column {show(title)}, since {why}.")
                self._dropped.add(at)
                del self._known[at]

        # A table with a plain position may be from before there were origins.
        has_plain_position = bool(giving("x_m", "lat"))
        add(_ends("origin_", "pickup restaurant"))
        if not has_plain_position:
            add(_ends("origin_", "from"))
            add(_ends("", "drop dropoff delivery destination customer to"))
            order_time = normalised("order_time")
            if any(read_moment(cell) for cell in cells.get(order_time, ())):
                add({order_time: (3, _order_key("release_s"))})
        if any(all(cell != "" for cell in cells[at]) for at in giving("x_m", "lat")):
            for at in giving("destination"):
                ignore(at, "every order has a position")
        for at, column in cells.items():
            is_unknown = at not in self._known and at not in self._dropped
            if (
                is_unknown
                and not giving(*_ORIGINS, "destination")
                and {as_text(cell) for cell in column} <= places
                and column
            ):
                title = show(next(title for title in header if normalised(title) == at))
                raise InputError(
                    f"{where}: the column {title} names places. Map it under columns: "
                    'to "origin" if the orders start there, or to "" to ignore it.'
                )
        for at in giving("origin"):
            if any(
                all(cell != "" for cell in cells[each])
                for each in giving("origin_x_m", "origin_lat")
            ):
                ignore(at, "every order's origin has a position")
            elif has_plain_position and not places and sites.isdisjoint(map(as_text, cells[at])):
                ignore(at, "the scenario has no places for it to name")
        if giving(*_ORIGINS):
            add(_spelt(_order_key("release_s"), _PLACED.split(), rank=2))
            ready = _spelt(_order_key("origin_earliest_s"), ["ready"], rank=2)
            if set(giving("release_s")) - ready.keys():
                add(ready)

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
            if best != at and best_rank == rank and key.name not in (*LATER_KEYS, "class"):
                both = f"{show(header[best])} and {show(header[at])}"
                faults.append(f"the columns {both} both give {key.name}. Keep one.")
        keys = {at: key for _, at, key in chosen.values()}
        ignored = [
            header[at]
            for at in known
            if at not in keys and normalised(header[at]) not in self._dropped and header[at] != ""
        ]
        for title in ignored:
            if self._table == "pilots" and normalised(title) in _DAYS:
                faults.append(
                    f"the column {show(title)} cannot be followed: hours repeat each day. "
                    "Give each shift its own row and id, with dates in start and end, "
                    'or map the column to "".'
                )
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
        unwanted = {
            *given,
            *LATER_KEYS,
            *(key.name for key in keys.values() if key.name.startswith(self._later)),
        }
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
    logs = {"flights": ["speed_mps", "distance_m", "energy_wh"], "deliveries": ["id", "served_s"]}
    needed = logs.get(table, [] if table == "orders" else ["id"])  # Orders can be numbered.
    is_optional = table == "couriers" or "destination" in given
    if "lat" in _ROWS[table].model_fields and (not is_optional or given.keys() & _AXES.keys()):
        needed += ["x_m", "y_m"] if given.keys() & {"x_m", "y_m"} else ["lat", "lon"]
    others = f", or map one of {_listed(ignored)} under columns" if ignored else ""
    return [f"there is no column for {key}. Add one{others}." for key in needed if key not in given]
