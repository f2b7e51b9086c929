"""One truck and several drones on real roads (Murray and Raj 2020)."""

from collections import defaultdict, deque
from pathlib import Path
from typing import Any

from ..errors import InputError, show
from ..files import PathLike
from ..model.presets import MURRAY_RAJ
from ..model.scenario import Scenario
from .lines import Line, enough, folder_of, read_lines, whole_option

_KG_PER_LB = 0.45359237


def read_instance(
    path: Path, vehicles: PathLike | int | None = None, drones: int | None = None
) -> dict[str, Any]:
    folder = folder_of(path, "tbl_locations.csv")
    depot, *customers = _table(folder / "tbl_locations.csv", at_least=1)
    if depot.whole(1, "nodeType") != 0:
        raise depot.fault("the first node must be the depot, with nodeType 0.")
    truck, fleet = _fleet(_vehicles_file(folder, vehicles), drones)
    truck_id = truck.text(0, "vehicleID")
    ids = [line.fields[0] for line in (depot, *customers)]
    # The set gives each drone its handling times, where a scenario gives them to truck and order.
    launch_s, recover_s, service_s = _handling(fleet)
    return {
        "name": folder.resolve().name,
        "objective": "makespan",
        "earth_radius_m": 6_378_100,
        "depots": [_place(depot)],
        "drones": [_drone(line, truck_id) for line in fleet],
        "trucks": [
            {
                "id": truck_id,
                "road_times": _road_times(folder / "tbl_truck_travel_data_PG.csv", ids),
                "launch_s": launch_s,
                "recover_s": recover_s,
                "service_s": truck.number(10, "serviceTime"),
                "loops": False,
                "revisits": False,
            }
        ],
        "orders": [
            _place(line)
            | {"weight_kg": _KG_PER_LB * line.number(5, "parcelWtLbs"), "service_s": service_s}
            for line in customers
        ],
    }


def _table(path: Path, at_least: int) -> list[Line]:
    lines = [line for line in read_lines(path, ",") if not line.fields[0].startswith("%")]
    return enough(path, lines, at_least)


def _vehicles_file(folder: Path, vehicles: PathLike | int | None) -> Path:
    if vehicles is None:
        raise InputError("mfstsp needs vehicles: a file such as tbl_vehicles_101.csv, or just 101.")
    if str(vehicles).isdigit():
        return folder.resolve().parent / f"tbl_vehicles_{vehicles}.csv"
    return Path(str(vehicles))


def _fleet(path: Path, drones: int | None) -> tuple[Line, list[Line]]:
    truck, *fleet = _table(path, at_least=2)
    for line, kind in zip((truck, *fleet), (1, *[2] * len(fleet)), strict=True):
        if line.whole(1, "vehicleType") != kind:
            raise line.fault("the file must list one truck (vehicleType 1), then drones (2).")
    if drones is not None and whole_option("drones", drones) > len(fleet):
        raise InputError(f"{path} lists {len(fleet)} drones, so it cannot supply {drones}.")
    return truck, fleet[:drones]


def _handling(fleet: list[Line]) -> list[float]:
    titles = {8: "launchTime", 9: "recoveryTime", 10: "serviceTime"}
    times = [[line.number(at, title) for at, title in titles.items()] for line in fleet]
    for line, own in zip(fleet, times, strict=True):
        if own != times[0]:
            raise line.fault("every drone must have the same launch, recovery and service times.")
    return times[0]


def _place(line: Line) -> dict[str, Any]:
    name = line.text(0, "nodeID")
    return {"id": name, "lat": line.number(2, "latDeg"), "lon": line.number(3, "lonDeg")}


def _drone(line: Line, truck: str) -> dict[str, Any]:
    return {
        "id": line.text(0, "vehicleID"),
        "truck": truck,
        "climb_mps": line.positive(2, "takeoffSpeed"),
        "speed_mps": line.positive(3, "cruiseSpeed"),
        "descent_mps": line.positive(4, "landingSpeed"),
        "turn_s": 180 / line.positive(5, "yawRateDeg"),
        "altitude_m": line.number(6, "cruiseAlt"),
        "payload_kg": _KG_PER_LB * line.number(7, "capacity"),
        "battery_wh": line.positive(11, "batteryPower") / 3600,
        **MURRAY_RAJ,
    }


def _road_times(path: Path, ids: list[str]) -> dict[str, Any]:
    times = {
        (line.text(0, "from"), line.text(1, "to")): line.number(2, "the time")
        for line in _table(path, at_least=1)
    }
    try:
        return {"ids": ids, "times_s": [[times[start, end] for end in ids] for start in ids]}
    except KeyError as error:
        start, end = error.args[0]
        raise InputError(f"{path} has no time from {show(start)} to {show(end)}.") from None


def read_solution(path: Path, scenario: Scenario, hold: bool) -> dict[str, Any]:
    """Turn a published timetable into the truck's steps.

    A line's fields 0, 1 and 8 are its vehicle's id, that vehicle's type and its status.
    """
    lines = read_lines(path, ",")
    tasks = [line.exactly(9) for line in lines if line.fields[1:2] in (["Truck"], ["UAV"])]
    if not any(line.fields[8] == "Vehicle Tasks Complete" for line in tasks):
        raise InputError(f"{path} is not a whole timetable: the truck's tasks are never complete.")
    driver = _by_start([line for line in tasks if line.fields[1] == "Truck"])
    customers: defaultdict[str, deque[str]] = defaultdict(deque)
    for line in _by_start([line for line in tasks if line.fields[1] == "UAV"]):
        if line.fields[8] == "Making Delivery":
            customers[line.fields[0]].append(_node(line, scenario))

    steps: list[dict[str, Any]] = []
    for line in driver:
        status = line.fields[8]
        if status == "Traveling":
            steps.append({"drive": _node(line, scenario)})
        elif status == "Making Delivery":
            steps.append({"serve": _node(line, scenario)})
        elif status == "UAV Recovery":
            steps.append({"recover": _drone_named(line, scenario)})
        elif status == "UAV Launch":
            drone = _drone_named(line, scenario)
            if not customers[drone]:
                raise line.fault(f"drone {drone} is launched, but has no delivery left to make.")
            held = {"not_before_s": line.number(3, "startTime")} if hold else {}
            steps.append({"launch": drone, "stops": [customers[drone].popleft()], **held})
        elif status not in ("Idle", "Vehicle Tasks Complete"):
            raise line.fault(f"{show(status)} is not a task of the truck.")
    return {"trucks": [{"truck": tasks[0].fields[0], "steps": steps}]}


def _by_start(lines: list[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: line.number(3, "startTime"))


def _node(line: Line, scenario: Scenario) -> str:
    """Where a task ends. The node after the last customer is the depot again."""
    places = (scenario.depots[0], *scenario.orders, scenario.depots[0])
    return places[line.whole(6, "endNode", high=len(places) - 1)].id


def _drone_named(line: Line, scenario: Scenario) -> str:
    name = line.text(7, "the description").split()[-1]
    if name not in scenario.carriers():
        raise line.fault(f"the scenario has no drone {show(name)}. Import it with more drones.")
    return name
