"""Loads scenarios and plans from files, bundled names and plain data."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, show, suggest
from ..files import PathLike
from ..generators import generate
from ..generators.presets import PRESETS, preset
from ..model.plan import Plan
from ..model.rows import Order
from ..model.scenario import Scenario
from .convert import to_plan, to_scenario
from .documents import read_document

_BUNDLED = Path(__file__).parents[1] / "bundled"
_FILES = {name: f"{name}.json" for name in ("coot", "queues", "relay", "weighted")}
_FILES |= {"relay-priced": "relay.priced.json", "town": "town.toml"}
_GENERATED = {
    "demo": "city",
    **{kind: kind for kind in ("hub", "meals", "medical", "network", "truck")},
}

# A table's file; the file with options, as in a scenario; or the rows themselves.
Orders = PathLike | Mapping[str, Any] | Sequence[Mapping[str, Any] | Order]


def bundled() -> list[str]:
    """The names that `load` takes in place of a path."""
    return sorted([*_FILES, *_GENERATED, *PRESETS])


def load(source: PathLike | Mapping[str, Any] | Scenario, orders: Orders | None = None) -> Scenario:
    """A scenario from a JSON or TOML file, a bundled name or plain data.

    `orders` replaces its orders. An existing file takes precedence over a bundled name.
    """
    if isinstance(source, str) and source in _GENERATED and not os.path.isfile(source):
        source = generate(_GENERATED[source]).model_copy(update={"name": source})
    elif isinstance(source, str) and source in PRESETS and not os.path.isfile(source):
        source = preset(source)
    if isinstance(source, Scenario):
        if orders is None:
            return source
        document, name, folder = source.given(), source.name, Path()
    elif isinstance(source, Mapping):
        document, name, folder = dict(source), "scenario", Path()
    else:
        path = _locate(source, _FILES, "scenario", bundled())
        document = {"name": path.stem} | _read(path, "scenario")
        name, folder = str(path), path.parent
    if orders is not None:
        document["orders"] = _replacement(orders, document.get("orders"), folder)
    return to_scenario(document, name, folder)


def load_plan(source: PathLike | Mapping[str, Any] | Plan) -> Plan:
    """A plan from a JSON or TOML file, plain data, or the name of a bundled scenario with one."""
    if isinstance(source, Plan):
        return source
    if isinstance(source, Mapping):
        return to_plan(source, "plan")
    files = {
        path.name.removesuffix(".plan.json"): path.name for path in _BUNDLED.glob("*.plan.json")
    }
    path = _locate(source, files, "plan", sorted(files))
    return to_plan(_read(path, "plan"), str(path))


def _locate(source: object, files: Mapping[str, str], what: str, names: list[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{show(source)} is not a {what}. Give a path, a bundled name or a dict.")
    text = os.fspath(source)
    if text in files and not os.path.isfile(text):
        return _BUNDLED / files[text]
    if text.isidentifier() and not os.path.exists(text):
        raise InputError(
            f"{show(text)} is not a file or a bundled {what}.{suggest(text, names)} "
            f"The bundled ones are {', '.join(names)}."
        )
    return Path(text)


def _read(path: Path, what: str) -> dict[str, Any]:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        fix = "Give it as the orders of a scenario." if what == "scenario" else "Give a JSON file."
        raise InputError(f"{path} is a table, not a {what}. {fix}")
    document = read_document(path)
    if not isinstance(document, dict):
        raise InputError(f"{path} is not a {what}: it must hold keys and values, in {{braces}}.")
    document.pop("$schema", None)
    if what == "plan" and document.keys() & {"depots", "orders"}:
        raise InputError(f"{path} is a scenario, not a plan.")
    if what == "scenario" and _is_plan(document):
        raise InputError(f"{path} is a plan, not a scenario.")
    return document


def _is_plan(document: Mapping[str, Any]) -> bool:
    tables = (document.get(table) for table in ("drones", "couriers", "trucks"))
    rows = (row for table in tables if isinstance(table, list) for row in table[:1])
    return "depots" not in document and any(
        isinstance(row, dict) and row.keys() & {"trips", "steps"} for row in rows
    )


def _replacement(orders: Orders, replaced: object, folder: Path) -> object:
    """Return the value for the key `orders` that replaces the scenario's own.

    A new file is relative to the working folder, not to the scenario's `folder`. It inherits the
    options, such as `columns`, of the file that it replaces.
    """
    if isinstance(orders, str | os.PathLike):
        options = replaced if isinstance(replaced, Mapping) and "file" in replaced else {}
        orders = {**options, "file": orders}
    if isinstance(orders, Mapping) and isinstance(orders.get("file"), str | os.PathLike):
        path = Path(orders["file"])
        return {**orders, "file": path if folder == Path() else path.absolute()}
    return orders
