"""Where things are and go on a day, in the scenario's own coordinates: (x, y) or (lon, lat)."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scenarios import Scenario
from ..scenarios.model.rows import Place
from ..sim.jit.records import NONE
from ..sim.results.paths import flown_path
from ..sim.state.day import Day, TaskType
from ..sim.state.events import Activity

Points = NDArray[np.float64]
MOVES = (Activity.FLY, Activity.DIVERT, Activity.DRIVE)


class Ride(NamedTuple):
    """An order on a vehicle, from the start of loading to the end of that trip at the latest."""

    order: int
    vehicle: int
    start_s: float
    end_s: float


def positions(scenario: Scenario, places: Sequence[Place] | None = None) -> Points:
    """Of these places, or else of each one in the simulator's order."""
    places = scenario.stops() if places is None else places
    rows = [(at.lon, at.lat) if scenario.geographic else (at.x_m, at.y_m) for at in places]
    return np.array(rows, float).reshape(-1, 2)


def flattened(scenario: Scenario, points: Any) -> Points:
    """In metres on a plane. Degrees are counted from the first depot, across the date line too."""
    flat: Points = np.array(points, float).reshape(-1, 2)
    home = scenario.anchor
    if home.lat is None or home.lon is None:
        return flat
    east = ((flat[:, 0] - home.lon + 180) % 360 - 180) * math.cos(math.radians(home.lat))
    flat = np.column_stack([east, flat[:, 1] - home.lat])
    return flat * math.radians(scenario.earth_radius_m)


def by_vehicle(day: Day) -> Any:
    """The event log in fleet order, and then in order of time."""
    events: Any = day.events[: day.event_count]
    return events[np.lexsort((events["start_s"], events["vehicle"]))]


def odd_paths(day: Day, events: Any) -> dict[int, Points]:
    """By position in `events`, each leg that is not the straight line between its two places."""
    world, paths = day.world, {}
    is_flight = np.isin(events["activity"], (Activity.FLY, Activity.DIVERT))
    is_cut = np.append(events["activity"][1:] == Activity.FORCED_LANDING, False)[: len(events)]
    for at in np.flatnonzero(is_flight & (is_cut | world.has_detours)).tolist():
        event = events[at]
        path = np.array(
            flown_path(world, world.place_ids[event.origin], world.place_ids[event.place])
        )
        if is_cut[at]:
            paths[at] = _first_part(world.scenario, path, event.distance_m)
        elif len(path) > 2:
            paths[at] = path
    return paths


def _first_part(scenario: Scenario, path: Points, length_m: float) -> Points:
    steps_m = np.hypot(*np.diff(flattened(scenario, path), axis=0).T)
    along_m = np.append(0.0, np.cumsum(steps_m))
    if not scenario.geographic:
        end = [np.interp(length_m, along_m, axis) for axis in path.T]
    else:
        lon = np.interp(length_m, along_m, np.unwrap(path[:, 0], period=360))
        end = [(lon + 180) % 360 - 180, np.interp(length_m, along_m, path[:, 1])]
    return np.vstack([path[: max(int(np.sum(along_m < length_m)), 1)], end])


def rides(day: Day, events: Any) -> list[Ride]:
    """In order of time. An order has several if it is tried again, or leaves a truck by drone."""
    return sorted([*_truck_rides(day, events), *_drone_rides(day, events)], key=lambda r: r.start_s)


def _drone_rides(day: Day, events: Any) -> Iterator[Ride]:
    flown = events[events["trip"] != NONE]
    ends_s = np.zeros(day.trip_count)
    moving = flown[
        np.isin(flown["activity"], (Activity.LOAD, Activity.LAUNCH, Activity.SERVE, *MOVES))
    ]
    np.maximum.at(ends_s, moving["trip"], moving["end_s"])
    starts = flown[np.isin(flown["activity"], (Activity.LOAD, Activity.LAUNCH))]
    is_from_depot = (day.world.orders["pickup"] == NONE).tolist()
    stops, trips = day.stops["order"].tolist(), day.trips[starts["trip"]]
    for vehicle, start_s, end_s, first, last in zip(
        starts["vehicle"].tolist(),
        starts["start_s"].tolist(),
        ends_s[starts["trip"]].tolist(),
        trips["first_stop"].tolist(),
        trips["last_stop"].tolist(),
        strict=True,
    ):
        orders = (order for order in stops[first:last] if order != NONE and is_from_depot[order])
        yield from (Ride(order, vehicle, start_s, end_s) for order in orders)
    for event in flown[flown["activity"] == Activity.PICKUP]:
        order = int(day.world.visits[event.place].order)
        yield Ride(order, int(event.vehicle), float(event.start_s), float(ends_s[event.trip]))


def _truck_rides(day: Day, events: Any) -> Iterator[Ride]:
    for truck in np.flatnonzero(day.world.vehicles["is_truck"]).tolist():
        first, last = np.searchsorted(events["vehicle"], [truck, truck + 1])
        own = events[first:last]
        starts_s = own["start_s"][own["activity"] == Activity.LOAD].tolist()
        ends_s = [*starts_s[1:], float(own["end_s"].max(initial=0.0))]
        tasks = (
            task
            for task in day.tasks[day.rosters[truck].first_task :]
            if task.task_type == TaskType.LOAD
        )
        for start_s, end_s, task in zip(starts_s, ends_s, tasks, strict=False):
            cargo = day.cargo[task.first_cargo : task.end_cargo].tolist()
            yield from (Ride(order, truck, start_s, end_s) for order in cargo)
