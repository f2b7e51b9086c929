"""The drivers' sheets: what each does at each stop, by the clock."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...sim.results.result import Result
from ...sim.state.events import Activity
from ..sorties import handled_drones, stops_of
from ..tracks import by_vehicle, positions, rides

if TYPE_CHECKING:
    import pandas as pd

_AT_THE_DOOR = (Activity.SERVE, Activity.FAILED, Activity.CANCELLED)
_WINDOW = ("earliest", "from", "due", "latest")
Row = dict[str, Any]


def stop_list(result: Result) -> "pd.DataFrame":
    """A row for each task of each driver, by truck and then by time."""
    import pandas as pd

    position = ("lat", "lon") if result.scenario.geographic else ("x_m", "y_m")
    columns = ["truck", "stop", "place", "task", "start", "end", "drone", "orders", *_WINDOW]
    columns += ["late_s", "distance_m", "load_kg", *position, "start_s", "end_s"]
    return pd.DataFrame(_rows(result) if result.scenario.trucks else [], columns=columns)


def _rows(result: Result) -> Iterator[Row]:
    day, scenario, world = result._day, result.scenario, result._day.world
    events, points = by_vehicle(day), positions(scenario).tolist()
    axes = ("lon", "lat") if scenario.geographic else ("x_m", "y_m")
    handled, loads = handled_drones(day, events), defaultdict(list)
    for ride in rides(day, events):
        loads[ride.vehicle, ride.start_s].append(world.place_ids[ride.order])
    stops = defaultdict[int, int](int)
    for at in np.flatnonzero(world.vehicles["is_truck"][events["vehicle"]]).tolist():
        event = events[at]
        activity = Activity(event.activity)
        stops[event.vehicle] += activity == Activity.DRIVE
        row = {
            "truck": world.vehicle_ids[event.vehicle],
            "stop": stops[event.vehicle],
            "place": world.place_ids[event.place],
            "task": activity.name.lower(),
            "start": scenario.clock(event.start_s),
            "end": scenario.clock(event.end_s),
            "load_kg": round(event.load_kg, 3),
            **dict(zip(axes, points[event.place], strict=True)),
            "start_s": event.start_s,
            "end_s": event.end_s,
        }
        if activity == Activity.DRIVE:
            row["distance_m"] = round(event.distance_m, 1)
        elif activity == Activity.LOAD:
            row["orders"] = loads[event.vehicle, event.start_s]
            if not row["orders"]:
                continue
        elif activity in _AT_THE_DOOR:
            row |= _at_the_door(result, event)
        elif at in handled:
            row["drone"] = world.vehicle_ids[handled[at].vehicle]
            row["orders"] = stops_of(day, handled[at].trip)
        yield row


def _at_the_door(result: Result, event: Any) -> Row:
    scenario = result.scenario
    order = scenario.orders[event.place]
    row: Row = {"orders": [order.id]}
    for key in _WINDOW:
        if (time_s := getattr(order, f"{key}_s")) is not None:
            row[key] = scenario.clock(time_s)
    if event.activity == Activity.SERVE and order.due_s is not None:
        row["late_s"] = round(max(event.start_s - order.due_s, 0.0), 1)
    return row
