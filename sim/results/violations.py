"""The hard limits that a day missed, in words. The KPI `violations` counts the same."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..jit.records import NONE
from ..state.day import Day, Failure
from ..state.world import TOLERANCE
from .kpis import loading_overruns_s

Violation = dict[str, Any]


def violations_of(day: Day) -> list[Violation]:
    world, found = day.world, []
    served_s, latest_s = day.outcomes["served_s"], world.orders["latest_s"]
    for order in np.flatnonzero(served_s > latest_s + TOLERANCE).tolist():
        name = world.place_ids[order]
        found.append(_missed("latest_s", name, "is served", served_s[order], latest_s[order]))
    states = day.vehicles
    comes_home = (states["failure"] == Failure.NONE) & (world.vehicles["carrier"] == NONE)
    end_s = world.vehicles["end_s"]
    for index in np.flatnonzero(comes_home & (states["back_s"] > end_s + TOLERANCE)):
        name = world.vehicle_ids[index]
        found.append(_missed("end_s", name, "is home", states[index].back_s, end_s[index]))
    return [*found, *_of_loadings(day), *_of_trips(day)]


def _of_loadings(day: Day) -> Iterator[Violation]:
    world = day.world
    for index in np.flatnonzero(~np.isnan(day.outcomes["picked_up_s"])).tolist():
        name, order, outcome = world.place_ids[index], world.orders[index], day.outcomes[index]
        at_origin_s, of_courier_s, in_transit_s = loading_overruns_s(day, index)
        at_s = outcome.picked_up_s
        if at_origin_s > TOLERANCE:
            yield _missed("origin_latest_s", name, "is picked up", at_s, order.origin_latest_s)
        if of_courier_s > TOLERANCE:
            courier, end_s = world.vehicle_ids[outcome.vehicle], at_s - of_courier_s
            yield _missed("end_s", courier, f"picks up {name}", at_s, end_s)
        if in_transit_s > TOLERANCE:
            limit_s = outcome.loaded_s + order.max_transit_s
            yield _missed("max_transit_s", name, "is served", outcome.served_s, limit_s)


def _of_trips(day: Day) -> Iterator[Violation]:
    world, trips = day.world, day.trips[: day.trip_count]
    for trip in trips[np.maximum(trips["overrun_s"], trips["overrun_m"]) > TOLERANCE]:
        name, vehicle = world.vehicle_ids[trip.vehicle], world.vehicles[trip.vehicle]
        if trip.overrun_s > TOLERANCE:
            limit_s = trip.left_s + vehicle.max_trip_s
            yield _missed("max_trip_s", name, "ends a trip", limit_s + trip.overrun_s, limit_s)
        if trip.overrun_m > TOLERANCE:
            length_m = vehicle.max_trip_m + trip.overrun_m
            yield {
                "rule": "max_trip_m",
                "id": name,
                "at_s": float(trip.left_s),
                "distance_m": float(length_m),
                "limit_m": float(vehicle.max_trip_m),
                "message": f"{name} leaves at {trip.left_s:.1f} s on a trip of {length_m:.1f} m, "
                f"{trip.overrun_m:.1f} m over its max_trip_m",
            }


def _missed(rule: str, name: str, happens: str, at_s: float, limit_s: float) -> Violation:
    message = f"{name} {happens} at {at_s:.1f} s, {at_s - limit_s:.1f} s after its {rule}"
    return {
        "rule": rule,
        "id": name,
        "at_s": float(at_s),
        "limit_s": float(limit_s),
        "message": message,
    }
