"""Electric routing with time windows and charging stations (Schneider, Stenger and Goeke 2014)."""

from pathlib import Path
from typing import Any

from ..errors import InputError, show
from ..files import read_text
from .lilim import fleet_size
from .lines import Line, enough, split_lines

_PARAMETERS = {
    "Q": "the battery",
    "C": "the load",
    "r": "the energy for a unit of distance",
    "g": "the time to charge a unit",
    "v": "the speed",
}


def read_instance(
    path: Path, vehicles: int | str | None = None, drones: int | None = None
) -> dict[str, Any]:
    """The file names no fleet. Either option sets it, and by default each order has a vehicle."""
    _, *lines = enough(path, split_lines(path, read_text(path).replace("/", " ")), at_least=3)
    nodes, values = _parts(path, lines)
    depot = nodes["d"][0]
    end_s = depot.number(6, "the due date")
    for line in (*nodes["d"], *nodes["f"]):
        opens_s, closes_s = line.number(5, "the ready time"), line.number(6, "the due date")
        if opens_s or closes_s < end_s or line.number(7, "the service time"):
            raise line.fault("a depot or a station must be open all day, with no service time.")
    power_w = 3600 * values["r"] * values["v"]
    vehicle = {
        "id": "v",
        "count": fleet_size(vehicles, drones, len(nodes["c"])),
        "speed_mps": values["v"],
        "payload_kg": values["C"],
        "max_trips": 1,
        "battery_wh": values["Q"],
        "reserve": 0,
        "mass_kg": 1,  # It must be given, but has no effect.
        "energy": {"model": "linear", "w_per_kg": 0, "base_w": power_w},
    }
    return {
        "name": path.stem,
        "objective": "distance",
        "end_s": end_s,
        "depots": [_place(depot)],
        "stations": [_place(line) | {"charge_w": 3600 / values["g"]} for line in nodes["f"]],
        "drones": [vehicle],
        "orders": [_order(line) for line in nodes["c"]],
    }


def _parts(path: Path, lines: list[Line]) -> tuple[dict[str, list[Line]], dict[str, float]]:
    """The lines of each type of node, and the value of each parameter."""
    nodes: dict[str, list[Line]] = {"d": [], "f": [], "c": []}
    values = {}
    for line in lines:
        name, kind = line.fields[0], line.text(1, "the type")
        if kind in nodes:
            nodes[kind].append(line.exactly(8))
        elif name in _PARAMETERS:
            values[name] = line.positive(len(line.fields) - 1, _PARAMETERS[name])
        else:
            raise line.fault(f"the type is {show(kind)}, and must be d, f or c.")
    if missing := [f"{name} ({what})" for name, what in _PARAMETERS.items() if name not in values]:
        raise InputError(f"{path} has no line for {', '.join(missing)}. Is it cut short?")
    if len(nodes["d"]) != 1:
        raise InputError(f"{path} has {len(nodes['d'])} depots (type d), and must have one.")
    return nodes, values


def _place(line: Line) -> dict[str, Any]:
    return {"id": line.fields[0], "x_m": line.number(2, "x"), "y_m": line.number(3, "y")}


def _order(line: Line) -> dict[str, Any]:
    return _place(line) | {
        "weight_kg": line.number(4, "the demand"),
        "earliest_s": line.number(5, "the ready time"),
        "latest_s": line.number(6, "the due date"),
        "service_s": line.number(7, "the service time"),
    }
