"""Multi-trip routing with load-dependent energy (Cheng, Adulyasak and Rousseau 2020)."""

from pathlib import Path
from typing import Any

from ..errors import InputError, unknown
from ..model.presets import CHENG
from .lines import Line, check_count, read_lines

# The paper's three objectives. Its energy cost is 0.36 for a watt-hour.
_OBJECTIVES = {
    "R": {"distance_m": 1},
    "E": {"energy_wh": 0.36},
    "R+E": {"distance_m": 1, "energy_wh": 0.36},
}


def read_instance(path: Path, objective: str = "R+E") -> dict[str, Any]:
    if objective not in _OBJECTIVES:
        raise InputError(unknown(objective, "an objective of this set", _OBJECTIVES))
    size, fleet, _, depot, *customers, depot_again = read_lines(path, at_least=5)
    check_count(size, size.whole(1, "CustNum"), customers, "customers")
    return {
        "name": path.stem,
        "objective": _OBJECTIVES[objective],
        "end_s": depot_again.exactly(6).number(5, "DueTime"),
        "depots": [_place(depot)],
        "drones": [{"id": "d", "count": fleet.whole(1, "DroneNum"), **CHENG}],
        "orders": [
            _place(line)
            | {
                "weight_kg": line.number(3, "Demand"),
                "earliest_s": line.number(4, "ReadyTime"),
                "latest_s": line.number(5, "DueTime"),
            }
            for line in customers
        ],
    }


def _place(line: Line) -> dict[str, Any]:
    name = line.exactly(6).text(0, "Node")
    return {"id": name, "x_m": line.number(1, "X_coor"), "y_m": line.number(2, "Y_coor")}
