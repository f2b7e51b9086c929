"""The decisions of a day, as a plan that replays to the same times."""

from collections import namedtuple
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...scenarios import CourierPlan, DronePlan, Plan, Trip, Unserved
from ..jit.records import NONE
from ..state.day import Day, ScheduledTrip
from ..state.plain_rows import PlainRows
from ..state.world import Vehicle
from .network import with_choices
from .record_trucks import truck_plans_of

# What a plan needs of a `ScheduledTrip`
_FIELDS: tuple[str, ...] = (
    "origin",
    "end",
    "first_stop",
    "last_stop",
    "following",
    "decided_s",
    "not_before_s",
)
_FIELDS += ("recharge", "charge_to", "is_after_rest")
_Flight: Any = namedtuple("_Flight", _FIELDS)  # type: ignore[misc]


def plan_of(day: Day, reasons: Mapping[int, str]) -> Plan:
    """The trips and steps that were given, each held back until the time of its decision."""
    world = day.world
    drones, couriers = [], []
    for vehicle, trips in trips_of(day).items():
        if world.vehicles[vehicle].is_courier:
            couriers.append(CourierPlan(courier=world.vehicle_ids[vehicle], trips=tuple(trips)))
        else:
            drones.append(DronePlan(drone=world.vehicle_ids[vehicle], trips=tuple(trips)))
    unserved = [Unserved(id=world.place_ids[order], reason=why) for order, why in reasons.items()]
    plan = Plan(
        open=world.opened(),
        drones=tuple(drones),
        trucks=truck_plans_of(day),
        unserved=tuple(unserved),
    )
    if couriers:
        plan = plan.model_copy(update={"couriers": tuple(couriers)})
    return with_choices(world, plan)


def written_recharge(day: Day, trip: ScheduledTrip) -> bool | float:
    """A trip's `recharge`, as a plan has it."""
    return _recharge(day.world.vehicles[trip.vehicle], trip)


def _recharge(vehicle: Vehicle, trip: ScheduledTrip) -> bool | float:
    has_own_level = trip.charge_to != vehicle.charge_to
    return float(trip.charge_to) if trip.recharge and has_own_level else bool(trip.recharge)


def trips_of(day: Day) -> dict[int, list[Trip]]:
    """Of each drone from a depot, and each courier, that has any."""
    stops = day.stops[: day.stop_count]
    starts = day.trips["first_stop"][: day.trip_count]
    trips = np.searchsorted(starts, np.arange(len(stops)), side="right") - 1
    # An order that was sent twice is listed on its last trip alone.
    last_trips = np.append(day.outcomes["trip"], NONE)[stops["order"]]
    visits = np.where((stops["order"] == NONE) | (last_trips == trips), stops["visit"], NONE)
    names = [None if visit == NONE else day.world.place_ids[visit] for visit in visits.tolist()]
    columns = (day.trips[name][: day.trip_count].tolist() for name in _FIELDS)
    flights = list(map(_Flight._make, zip(*columns, strict=True)))
    vehicles = np.flatnonzero(day.world.vehicles["carrier"] == NONE).tolist()
    return {at: own for at in vehicles if (own := _trips_of(day, at, flights, names))}


def _trips_of(day: Day, drone: int, flights: list[Any], names: list[str | None]) -> list[Trip]:
    """`names` are those of all the day's stops."""
    index, vehicle = int(day.rosters[drone].first_trip), PlainRows(day.world.vehicles)[drone]
    trips: list[dict[str, Any]] = []
    is_pending = False  # the last trip only recharges, so it can join the next one
    while index != NONE:
        flight = flights[index]
        recharge, start_s = _recharge(vehicle, flight), max(flight.decided_s, flight.not_before_s)
        if recharge and flight.is_after_rest:
            # A trip recharges before it waits, so the wait needs a trip of its own.
            trips.append({"not_before_s": flight.decided_s, "recharge": False})
        elif is_pending and not (recharge and trips[-1]["recharge"] and vehicle.charges_in_part):
            recharge = trips.pop()["recharge"] or recharge
        stops = tuple(filter(None, names[flight.first_stop : flight.last_stop]))
        trips.append({"stops": stops, "not_before_s": start_s, "recharge": recharge})
        stays = flight.end == flight.origin and (flight.end == vehicle.home or not stops)
        is_elsewhere = vehicle.roams and not stays
        if is_elsewhere:
            trips[-1]["to"] = day.world.place_ids[flight.end]
        is_pending = not stops and not is_elsewhere and flight.not_before_s <= flight.decided_s
        index = flight.following
    return [Trip.trusted(**trip) for trip in trips]
