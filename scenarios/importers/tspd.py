"""The travelling salesman problem with a drone (Agatz, Bouman and Schmidt 2018)."""

import re
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_text
from ..model.scenario import Scenario
from .lines import Line, check_count, enough, split_lines

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)


def read_instance(path: Path) -> dict[str, Any]:
    truck, drone, size, *nodes = _lines(path, at_least=4)
    check_count(size, size.exactly(1).whole(0, "the number of nodes"), nodes, "nodes")
    depot, *orders = (
        {"id": line.text(2, "the name"), "x_m": line.number(0, "x"), "y_m": line.number(1, "y")}
        for line in nodes
    )
    # The header's "speeds" are times per unit of distance.
    truck_mps = 1 / truck.exactly(1).positive(0, "the truck's time per unit of distance")
    drone_mps = 1 / drone.exactly(1).positive(0, "the drone's time per unit of distance")
    return {
        "name": path.stem,
        "objective": "makespan",
        "depots": [depot],
        "drones": [{"id": "drone", "truck": "truck", "speed_mps": drone_mps, "max_parcels": 1}],
        "trucks": [{"id": "truck", "speed_mps": truck_mps}],
        "orders": orders,
    }


def read_solution(path: Path, scenario: Scenario) -> dict[str, Any]:
    if not (carriers := scenario.carriers()):
        raise InputError(f"{path} needs a truck with a drone, and {scenario.name} has none.")
    drone, truck = next(iter(carriers.items()))
    names = [row.id for row in (scenario.depots[0], *scenario.orders)]
    size, *lines = _lines(path, at_least=1)
    check_count(size, size.exactly(1).whole(0, "the number of operations"), lines, "operations")
    operations = [_operation(line, len(names) - 1) for line in lines]

    served = {0, *(drone_customer for _, drone_customer in operations)}
    steps: list[dict[str, Any]] = []
    here = 0
    for line, (route, drone_customer) in zip(lines, operations, strict=True):
        if route[0] != here:
            raise line.fault(f"it starts at node {route[0]}, but the truck is at node {here}.")
        if drone_customer > 0:
            steps.append({"launch": drone, "stops": [names[drone_customer]]})
        for node in route:
            if node != here:
                steps.append({"drive": names[node]})
            if node not in served:
                steps.append({"serve": names[node]})
            served.add(node)
            here = node
        if drone_customer > 0:
            steps.append({"recover": drone})
    return {"trucks": [{"truck": truck, "steps": steps}]}


def _operation(line: Line, last: int) -> tuple[list[int], int]:
    """The truck's nodes from start to end, and the drone's customer (0 or -1 for none)."""
    between = line.whole(3, "the number of truck stops")
    line.exactly(4 + between)
    route = [line.whole(at, "a node", high=last) for at in (0, *range(4, 4 + between), 1)]
    return route, line.whole(2, "the drone's customer", low=-1, high=last)


def _lines(path: Path, at_least: int) -> list[Line]:
    # A comment leaves its line ends behind, so that messages name the right line.
    text = _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), read_text(path))
    lines = enough(path, split_lines(path, text), at_least)
    for line in lines:
        if line.fields[0].startswith("#"):
            raise line.fault("restrictions such as #MAXFLY and #NOVISIT are not imported.")
    return lines
