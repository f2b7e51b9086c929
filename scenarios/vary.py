"""Copies of a scenario with some values changed, each named by a dotted path."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from .errors import InputError, show, suggest
from .io.convert import to_scenario
from .io.tables import TableFile
from .model.base import Frozen
from .model.energy import MODELS
from .model.objectives import NAMED
from .model.rows import TABLES, Drone
from .model.scenario import Scenario
from .model.weather import Weather
from .units import keys_of, models_in


def vary(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    document = scenario.given()
    for path, value in changes.items():
        table, _, rest = str(path).partition(".")
        try:
            if table in TABLES and rest:
                document[table] = _changed_rows(document.get(table, ()), table, rest, value)
            else:
                document = _changed(document, Scenario, str(path), value)
        except InputError as error:
            raise InputError(f"{scenario.name}, {path}: {error}") from None
    return to_scenario(document, scenario.name, Path())


def _changed_rows(rows: Any, table: str, path: str, value: object) -> list[Any]:
    """Return a table's rows with `path` set: ID.KEY, *.KEY for every row, or ID for a whole row."""
    if not isinstance(rows, list | tuple):
        raise InputError(f"{table} is being replaced. Change its rows in a second call.")
    ids = [
        str(row.get("id") if isinstance(row, Mapping) else getattr(row, "id", "")) for row in rows
    ]
    # An id may hold dots itself, so the longest match is meant.
    matching = [name for name in (*ids, "*") if f"{path}.".startswith(f"{name}.")]
    if not matching:
        if isinstance(value, Mapping) and "." not in path:
            return [*rows, {"id": path, **value}]
        name = path.partition(".")[0]
        hint = suggest(name, ids[:200]) or f" Write {table}.ID.KEY, or {table}.*.KEY for every row."
        raise InputError(f"{show(name)} is not an id in {table}.{hint}")
    name = max(matching, key=len)
    if not rows:
        raise InputError(f"there are no {table} to change.")
    rest = path[len(name) + 1 :]
    changed = []
    for row, own in zip(rows, ids, strict=True):
        if name not in (own, "*"):
            changed.append(row)
        elif rest:
            changed.append(_changed(row, TABLES[table], rest, value))
        elif value is not None:
            changed.append({"id": own, **value} if isinstance(value, Mapping) else value)
    return changed


def _changed(old: object, model: type[BaseModel], path: str, value: object) -> dict[str, Any]:
    """Return the row `old` as a dict, with the value at the dotted `path` replaced."""
    if isinstance(old, Frozen):
        row = old.given()
    elif isinstance(old, Mapping):
        row = dict(old)
    else:
        row = {}
    name, _, rest = path.partition(".")
    if model is Weather and name in TableFile.model_fields and not rest:
        return {key: each for key, each in row.items() if key != "readings"} | {name: value}
    keys = keys_of(MODELS.get(str(row.get("model")), model))
    key = keys.get(name)
    if key is None and name.startswith("road_times_"):
        key = keys.get("road_times")
    if key is None:
        raise InputError(f"{show(name)} is not a key here.{suggest(name, keys)}")
    if not rest:
        # Drop the key's other spellings, such as due_s when due_min is set.
        others = {k: v for k, v in row.items() if k not in keys or keys[k].name != key.name}
        return others | {name: value}
    if name == "objective":
        weights = row.get(name, "lateness")
        if not isinstance(weights, Mapping):
            weights = {NAMED.get(str(weights), weights): 1}
        return row | {name: {k: v for k, v in {**weights, rest: value}.items() if v is not None}}
    if key.kind != "nested":
        raise InputError(f"{name} is one value, so it has no {show(rest)} inside.")
    if model is Drone and name == "energy" and name not in row and rest != "model":
        raise InputError("this drone has no energy model of its own. Give it a whole one.")
    inner = models_in(model.model_fields[key.name].annotation)[0]
    return row | {name: _changed(row.get(name), inner, rest, value)}
