"""Turns a document as a person wrote it into canonical keys and units, and checks it."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from ..errors import InputError, note, show
from ..messages import Fault, Loc, Origin
from ..model.clocks import Moment
from ..model.energy import MODELS
from ..model.plan import Plan
from ..model.risk.nodes import Node
from ..model.risk.zones import Zone
from ..model.roads import RoadTimes
from ..model.rows import MOST_ORDERS, TABLES, Courier, Drone, Truck
from ..model.scenario import Scenario
from ..model.weather import Weather, unmeasured_limits
from ..units import UNITS, USUAL_UNITS, Key, Size, keys_of, models_in
from .bif import read_bif
from .geojson import ZoneReader
from .numerals import DecimalSeparator
from .road_checks import note_doubtful_roads
from .tables import (
    RoadFile,
    SampleFile,
    TableFile,
    WeatherFile,
    is_no_road,
    read_roads,
    read_samples,
    read_table,
    read_weather,
)
from .timing import resolve_clocks
from .values import read_value

AnyFile = TypeVar("AnyFile", bound=TableFile)
_ROAD_UNITS = {f"road_times_{word}": size for word, size in UNITS["s"].items()}


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection, which only costs time while many lasting objects are made."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def to_scenario(document: Mapping[str, Any], name: str, folder: Path) -> Scenario:
    """Convert and validate a document. `name` is for messages; its table files are in `folder`."""
    converter = _Converter(Origin(name), folder, has_clock=True)
    converted = converter.row(document, Scenario, ())
    converter.name_reply_rows(converted)
    faults = converter.faults + resolve_clocks(converted, converter.origin)
    scenario = Scenario.from_document(converted, converter.origin, faults)
    if converter.zones.in_degrees and not scenario.geographic:
        raise InputError(
            f"{converter.zones.in_degrees[0]} is in degrees, and the scenario is in metres on a "
            "plane. Give its places lat and lon, or give the zones in the same metres."
        )
    if scenario.risk is not None and scenario.risk is not document.get("risk"):
        scenario.risk.warn_if_inconsistent()
    if not isinstance(document.get("classes", ()), tuple):  # as it is from `vary`
        _note_unlisted_classes(scenario, name)
    if converter.has_new_weather:
        for unmeasured in unmeasured_limits(scenario):
            note(f"{name}: the weather has no {unmeasured}.")
    for index in converter.trucks_with_new_roads:
        if roads := scenario.trucks[index].road_times:
            where = converter.origin.describe(("trucks", index, "road_times"), converted)
            note_doubtful_roads(scenario, roads, where)
    return scenario


def _note_unlisted_classes(scenario: Scenario, name: str) -> None:
    listed = {row.id for row in scenario.classes}
    labels = {order.class_ for order in scenario.orders if order.class_} - listed
    if listed and labels:
        note(f"{name}: classes has no {', '.join(map(show, sorted(labels)[:5]))}: only a label.")


def to_plan(document: Mapping[str, Any], name: str) -> Plan:
    converter = _Converter(Origin(name), Path(), has_clock=False)
    converted = converter.row(document, Plan, ())
    return Plan.from_document(converted, converter.origin, converter.faults)


def names_a_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or (isinstance(value, Mapping) and "file" in value)


def _ids(rows: object) -> list[object]:
    """The id of each row. One that has none gets its fault when the rows are checked."""
    listed = rows if isinstance(rows, list) else []
    return [row.get("id") if isinstance(row, dict) else getattr(row, "id", None) for row in listed]


class _Converter:
    """Walks a document alongside its pydantic model, converting units and reading table files.

    Unknown keys and wrong types pass through unchanged, for pydantic to report.
    """

    def __init__(self, origin: Origin, folder: Path, has_clock: bool) -> None:
        self.origin = origin
        self.faults: list[Fault] = []
        self.trucks_with_new_roads: list[int] = []  # not those that `vary` hands on
        self.has_new_weather = False
        self.zones = ZoneReader(folder)
        self._unnamed_replies: list[tuple[Path, dict[str, Any]]] = []
        self._scenario: dict[str, Any] = {}  # as far as it is converted
        self._folder = folder
        self._has_clock = has_clock
        self._decimals = DecimalSeparator()

    def row(self, written: Mapping[str, Any], model: type[BaseModel], loc: Loc) -> dict[str, Any]:
        keys = keys_of(model)
        row: dict[str, Any] = {}
        # The orders come last, since their table is read by the places that it may name.
        for name, value in sorted(written.items(), key=lambda entry: entry[0] == "orders"):
            key = keys.get(name)
            if model is Scenario and name == "orders":
                self._scenario = row
            if model in (Truck, Courier) and name in _ROAD_UNITS:
                key = Key("road_times", "nested", "s", _ROAD_UNITS[name])
            if key is None:
                row[name] = value
            elif value is None:
                continue
            elif key.name in row:
                problem = f"{key.name} is given twice, the second time as {name}. Keep one."
                self.faults.append((loc, problem))
            elif key.kind == "nested":
                row[key.name] = self._nested(key, value, model, (*loc, key.name))
            elif key.name == name and type(value) in (int, float):
                row[name] = value
            elif name == "samples" and names_a_file(value):
                source = self._file(value, (*loc, name), SampleFile)
                row[name] = read_samples(source, self._folder)
            elif model is RoadTimes and key.name != "ids":
                row[key.name] = self._matrix(key, value, (*loc, key.name))
            elif (read := self._value(key, name, value, (*loc, key.name))) is not None:
                row[key.name] = read
        return row

    def _value(self, key: Key, name: str, value: object, loc: Loc) -> object:
        """Return the converted value, or None after recording a fault."""
        try:
            read = read_value(key, value, self._decimals)
            if isinstance(read, Moment) and not self._has_clock:
                raise ValueError(f"is a clock time, and a plan has no start. Give {key.name}.")
        except ValueError as error:
            self.faults.append((loc, f"{show(value)} {error}"))
            read = None
        if read is not value or name != key.name:
            self.origin.written[loc] = (name, value)
        return read

    def _matrix(self, key: Key, value: object, loc: Loc) -> object:
        if hasattr(value, "tolist"):
            value = value.tolist()
        if not isinstance(value, list | tuple):
            return value
        try:
            return [[self._cell(key, cell) for cell in row] for row in value]
        except (TypeError, ValueError):
            names = " or ".join(f"{key.stem}_{unit}" for unit in USUAL_UNITS[key.base or ""][:2])
            self.faults.append((loc, f"write rows of numbers, as {names}."))
            return ()

    def _cell(self, key: Key, cell: object) -> object:
        if is_no_road(cell):
            return None
        return cell if key.size == (1, 1) else read_value(key, cell, self._decimals)

    def _nested(self, key: Key, value: object, parent: type[BaseModel], loc: Loc) -> object:
        model = models_in(parent.model_fields[key.name].annotation)[0]
        if model is RoadTimes and names_a_file(value):
            return self._roads(value, self._folder, key.size, loc)
        if model is RoadTimes and isinstance(value, Mapping):
            self._add_new_roads(loc)
        if parent is Scenario and key.name in TABLES and names_a_file(value):
            return self._table(key.name, self._file(value, loc, TableFile))
        if model is Weather and names_a_file(value):
            self.has_new_weather = True
            return read_weather(self._file(value, loc, WeatherFile), self._folder)
        if model is Node and names_a_file(value):
            source = self._file(value, loc, TableFile)
            return read_bif(self._folder / source.file, source.encoding or "utf-8")
        if model is Zone:
            value = self.zones.rows(value, self.origin.describe(loc, None))
        if isinstance(value, list | tuple):
            if len(value) > MOST_ORDERS:
                where = self.origin.describe(loc, None)
                raise InputError(
                    f"{where}: {len(value):,} rows is over the limit of {MOST_ORDERS:,}."
                )
            return [
                self.row(row, model, (*loc, index)) if isinstance(row, Mapping) else row
                for index, row in enumerate(value)
            ]
        if not isinstance(value, Mapping):
            return value
        if parent is Drone:
            model = MODELS.get(str(value.get("model")), model)
        return self.row(value, model, loc)

    def _file(self, value: Any, loc: Loc, kind: type[AnyFile]) -> AnyFile:
        options = dict(value) if isinstance(value, Mapping) else {"file": value}
        if isinstance(options["file"], os.PathLike):
            options["file"] = os.fspath(options["file"])
        return kind.from_document(options, Origin(self.origin.describe(loc, None)))

    def _roads(self, value: object, folder: Path, size: Size | None, loc: Loc) -> dict[str, Any]:
        source = self._file(value, loc, RoadFile)
        roads = read_roads(source, folder, size)
        if "ids" not in roads:
            self._unnamed_replies.append((folder / source.file, roads))
        self._add_new_roads(loc)
        return roads

    def _add_new_roads(self, loc: Loc) -> None:
        if loc[0] == "trucks" and isinstance(loc[1], int):
            self.trucks_with_new_roads.append(loc[1])

    def name_reply_rows(self, scenario: dict[str, Any]) -> None:
        """Give each reply that has no `ids` those of the depots and then the orders."""
        for path, roads in self._unnamed_replies:
            depots, orders = (_ids(scenario.get(table)) for table in ("depots", "orders"))
            if len(depots) + len(orders) != (rows := len(roads["times_s"])):
                raise InputError(
                    f"{path} has {rows} rows, and the depots and orders are {len(depots)} and "
                    f"{len(orders)}. Name its rows: road_times = {{file = ..., ids = [...]}}."
                )
            roads["ids"] = depots + orders

    def _ids_in(self, *tables: str) -> set[str]:
        return {str(name) for table in tables for name in _ids(self._scenario.get(table))}

    def _table(self, table: str, source: TableFile) -> list[dict[str, Any]]:
        named = self._ids_in("places"), self._ids_in("depots", "stations")
        has_defaults = bool(self._scenario.keys() & {"classes", "order_defaults"})
        rows, self.origin.tables[table], faults = read_table(
            source, self._folder, table, *named, has_default_weights=has_defaults
        )
        self.faults += faults
        for index, row in enumerate(rows):
            if table in ("trucks", "couriers") and "road_times" in row:
                folder = (self._folder / source.file).parent
                row["road_times"] = self._roads(row["road_times"], folder, None, (table, index))
        return rows
