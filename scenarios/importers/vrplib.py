"""Capacitated, time-window and multi-trip routing instances in the VRPLIB format."""

from itertools import groupby
from pathlib import Path
from typing import Any

from ..errors import InputError, show
from ..files import read_text
from ..model.rows import MOST_VEHICLES
from ..model.scenario import Scenario
from .lines import Line, check_count, split_lines, whole_option

# The keys that each section's columns give to a node.
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x_m", "y_m"),
    "DEMAND_SECTION": ("weight_kg",),
    "TIME_WINDOW_SECTION": ("earliest_s", "latest_s"),
    "RELEASE_TIME_SECTION": ("release_s",),
    "SERVICE_TIME_SECTION": ("service_s",),
}
_RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
_SECTIONS = (*_NODE_SECTIONS, "DEPOT_SECTION", _RELOADS)
_REQUIRED = ("DIMENSION", "CAPACITY", "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION")
_OPTIONAL = ("NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "VEHICLES", "SERVICE_TIME", "DISTANCE")
_KEYS = (*_OPTIONAL, *_REQUIRED)
_STRAIGHT_LINES = ("EUC_2D", "EXACT_2D")


def read_instance(path: Path, drones: int | None = None) -> dict[str, Any]:
    keys, sections = _parts(path)
    depot, *orders = _nodes(keys, sections)
    depots = [line for line in sections["DEPOT_SECTION"] if line.fields != ["-1"]]
    if [line.fields for line in depots] != [[depot["id"]]]:
        raise keys["DEPOT_SECTION"].fault("there must be one depot, and it must be the first node.")
    if depot.get("earliest_s"):
        raise keys["TIME_WINDOW_SECTION"].fault("the depot's window must open at 0.")
    if drones is None:
        # With no stated fleet any number of routes is allowed, and no plan needs more than this.
        drones = keys["VEHICLES"].whole(1, "VEHICLES") if "VEHICLES" in keys else len(orders)
    vehicle = {"speed_mps": 1, "payload_kg": keys["CAPACITY"].number(1, "CAPACITY")}
    vehicle |= _route_limit(keys)
    return {
        "name": path.stem,
        "objective": "distance",
        **({"end_s": depot["latest_s"]} if "latest_s" in depot else {}),
        "depots": [{key: depot[key] for key in ("id", "x_m", "y_m")}],
        "drones": _fleet(vehicle, drones, keys, sections, depot["id"]),
        "orders": orders,
    }


def _route_limit(keys: dict[str, Line]) -> dict[str, float]:
    if "DISTANCE" not in keys:
        return {}
    if _RELOADS in keys:
        raise keys["DISTANCE"].fault("DISTANCE limits a route of several trips; skyhaul cannot.")
    # Without windows, the limit counts service too, as in the instances of Christofides et al.
    counts_service = "SERVICE_TIME" in keys and "TIME_WINDOW_SECTION" not in keys
    key = "max_trip_s" if counts_service else "max_trip_m"
    return {key: keys["DISTANCE"].positive(1, "DISTANCE")}


def _fleet(
    vehicle: dict[str, Any],
    count: int,
    keys: dict[str, Line],
    sections: dict[str, list[Line]],
    depot: str,
) -> list[dict[str, Any]]:
    """One row if all may reload or none may, and else a row for each vehicle."""
    listed = sections.get(_RELOADS, [])
    for line in listed:
        if line.fields[1:] not in ([], [depot]):
            raise line.fault(f"a vehicle can reload only at the depot, {depot}.")
    reloading = {line.whole(0, "the vehicle", low=1) for line in listed if line.fields[1:]}
    stated = keys["VEHICLES"].whole(1, "VEHICLES") if "VEHICLES" in keys else len(listed)
    one_trip = vehicle | {"max_trips": 1}
    if not reloading or len(reloading) >= stated:
        return [{"id": "v", "count": count, **(vehicle if reloading else one_trip)}]
    if (count := whole_option("drones", count)) > MOST_VEHICLES:
        raise keys[_RELOADS].fault(f"{count:,} vehicles is over the limit of {MOST_VEHICLES:,}.")
    return [
        {"id": f"v-{number}", **(vehicle if number in reloading else one_trip)}
        for number in range(1, count + 1)
    ]


def _lines(path: Path) -> list[Line]:
    lines = split_lines(path, read_text(path).replace(":", " "))
    return [line for line in lines if not line.fields[0].startswith("#")]


def _parts(path: Path) -> tuple[dict[str, Line], dict[str, list[Line]]]:
    """The line of each keyword, and the lines under each section."""
    keys: dict[str, Line] = {}
    sections: dict[str, list[Line]] = {}
    section = None
    for line in _lines(path):
        word = line.fields[0].upper()
        if word == "EOF":
            break
        if word in _KEYS or word in _SECTIONS:
            keys[word] = line
            section = sections.setdefault(word, []) if word in _SECTIONS else None
        elif section is None or word[0].isalpha():
            # An unread keyword could be a constraint, so it is not skipped.
            raise line.fault(f"{show(line.fields[0])} is not a VRPLIB keyword that skyhaul reads.")
        else:
            section.append(line)
        if word == "EDGE_WEIGHT_TYPE" and line.text(1, word).upper() not in _STRAIGHT_LINES:
            raise line.fault(f"distances must be EUC_2D or EXACT_2D, not {show(line.fields[1])}.")
    if missing := [key for key in _REQUIRED if key not in keys]:
        raise InputError(f"{path} has no {', '.join(missing)}. Is it a whole VRPLIB instance?")
    return keys, sections


def _nodes(keys: dict[str, Line], sections: dict[str, list[Line]]) -> list[dict[str, Any]]:
    size = keys["DIMENSION"].whole(1, "DIMENSION", low=1)
    shared = {}
    if "SERVICE_TIME" in keys:
        shared["service_s"] = keys["SERVICE_TIME"].number(1, "SERVICE_TIME")
    nodes: dict[int, dict[str, Any]] = {}
    for title, columns in _NODE_SECTIONS.items():
        if title not in sections:
            continue
        lines = {line.whole(0, "the node", 1, size): line for line in sections[title]}
        for listed in (sections[title], list(lines)):
            check_count(keys["DIMENSION"], size, listed, f"nodes for {title}")
        for number, line in lines.items():
            line.exactly(1 + len(columns))
            node = nodes.setdefault(number, {"id": str(number), **shared})
            node |= {key: line.number(at, key) for at, key in enumerate(columns, 1)}
    return [nodes[number] for number in sorted(nodes)]


def read_solution(path: Path, scenario: Scenario) -> dict[str, Any]:
    routes = [line for line in _lines(path) if line.fields[0].lower() == "route"]
    vehicles = [name for row in scenario.drones for name in row.ids]
    if not routes:
        raise InputError(f'{path} has no line such as "Route #1: 5 3 7". Is it a .sol file?')
    if len(routes) > len(vehicles):
        raise InputError(f"{path} has {len(routes)} routes, for {len(vehicles)} vehicles.")
    if len(scenario.drones) > 1:  # In a mixed fleet, a route's number identifies its vehicle.
        numbers = [line._replace(fields=[line.text(1, "#").lstrip("#")]) for line in routes]
        vehicles = [vehicles[each.whole(0, "the route", 1, len(vehicles)) - 1] for each in numbers]
    flown = zip(vehicles, routes, strict=False)
    return {"drones": [{"drone": name, "trips": _trips(line, scenario)} for name, line in flown]}


def _trips(line: Line, scenario: Scenario) -> list[dict[str, Any]]:
    """A solution counts customers from 1 whatever their node ids, and 0 is a reload."""
    last = len(scenario.orders)
    visits = [line.whole(at, "a customer", high=last) for at in range(2, len(line.fields))]
    return [
        {"stops": [scenario.orders[number - 1].id for number in trip]}
        for is_trip, trip in groupby(visits, key=bool)
        if is_trip
    ]
