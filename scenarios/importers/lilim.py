"""Pickup and delivery with time windows (Li and Lim 2003), and routes in SINTEF's layout."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_text
from ..model.origins import pickup_id
from ..model.scenario import Scenario
from .lines import Line, read_lines, split_lines, whole_option

Position = Callable[[Line], dict[str, float]]


def read_instance(
    path: Path, vehicles: int | str | None = None, drones: int | None = None
) -> dict[str, Any]:
    """The vehicles are drones of speed 1 with no battery. Either option sets how many."""
    fleet, depot, *tasks = read_lines(path, at_least=4)
    return {
        "name": path.stem,
        "objective": "distance",
        "end_s": depot.exactly(9).number(5, "the latest time"),
        "depots": [{"id": depot.text(0, "the id"), **_position(depot)}],
        "drones": [
            {
                "id": "v",
                "count": fleet_size(vehicles, drones, fleet.exactly(3).whole(0, "the vehicles")),
                "speed_mps": 1,
                "payload_kg": fleet.number(1, "the capacity"),
                "max_trips": 1,
            }
        ],
        **paired(tasks, _position, unit_s=1),
    }


def _position(line: Line) -> dict[str, float]:
    return {"x_m": line.number(1, "x"), "y_m": line.number(2, "y")}


def fleet_size(vehicles: int | str | None, drones: int | None, usual: int) -> int:
    """The command line gives `vehicles` as text."""
    if isinstance(vehicles, str) and vehicles.isdecimal():
        vehicles = int(vehicles)
    if vehicles is not None:
        return whole_option("vehicles", vehicles)
    return usual if drones is None else whole_option("drones", drones)


def paired(tasks: list[Line], position: Position, unit_s: float) -> dict[str, Any]:
    """A place for each pickup task, and an order with the id of its delivery task."""
    by_id = {line.exactly(9).whole(0, "the id", low=1): line for line in tasks}
    places, orders = [], []
    for number, line in by_id.items():
        before, after = line.whole(7, "the pickup"), line.whole(8, "the delivery")
        other = by_id.get(before or after)
        if other is None or other.whole(8 if before else 7, "the other task") != number:
            raise line.fault(f"task {number} and task {before or after} are not a pair.")
        if after:
            places.append({"id": str(number), **position(line)})
            continue
        order = {"id": str(number), **position(line), "origin": str(before)}
        order |= {"weight_kg": other.number(3, "the demand")}
        order |= dict(_times(line, ("earliest_s", "latest_s", "service_s"), unit_s))
        order |= dict(_times(other, ("origin_earliest_s", "origin_latest_s", "setup_s"), unit_s))
        orders.append(order)
    return {"places": places, "orders": orders}


def _times(line: Line, keys: tuple[str, ...], unit_s: float) -> Iterator[tuple[str, float]]:
    for at, key in enumerate(keys, 4):
        yield key, unit_s * line.number(at, key.removesuffix("_s"))


def read_solution(path: Path, scenario: Scenario) -> dict[str, Any]:
    lines = split_lines(path, read_text(path).replace(":", " "))
    routes = [line for line in lines if line.fields[0].lower() == "route"]
    kind = "courier" if scenario.couriers else "drone"
    vehicles = [name for row in scenario.couriers or scenario.drones for name in row.ids]
    if not routes:
        raise InputError(f'{path} has no line such as "Route 1 : 5 3 7 8". Is it a .sol file?')
    if len(routes) > len(vehicles):
        raise InputError(f"{path} has {len(routes)} routes, for {len(vehicles)} vehicles.")
    stops = {order.id: order.id for order in scenario.orders}
    stops |= {order.origin: pickup_id(order) for order in scenario.orders if order.origin}
    entries = []
    for name, line in zip(vehicles, routes, strict=False):
        if strange := [task for task in line.fields[2:] if task not in stops]:
            raise line.fault(f"the instance has no task {strange[0]}.")
        entries.append(
            {kind: name, "trips": [{"stops": [stops[task] for task in line.fields[2:]]}]}
        )
    return {f"{kind}s": entries}
