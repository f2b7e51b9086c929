"""Takes back a depot drone's trips that have not begun, and gives it others."""

import math
from collections.abc import Sequence

import numpy as np

from ...scenarios import Trip
from ..fast_engine.state import Engine, Phase, schedule
from ..jit.records import NONE
from ..plans.load import list_trips
from ..plans.record import written_recharge
from ..state.day import Day, Failure, OrderStatus


def working_drones(day: Day) -> list[int]:
    """Those that fly from depots and are not lost."""
    vehicles = day.world.vehicles
    from_depots = ~vehicles["is_truck"] & (vehicles["carrier"] == NONE)
    return np.flatnonzero(from_depots & (day.vehicles["failure"] == Failure.NONE)).tolist()


def take_back_trips(engine: Engine, drone: int, now_s: float) -> list[Trip]:
    """A trip has begun once it queues for a bay. A recharge under way goes on."""
    day, actor, state = engine.day, engine.actors[drone], engine.day.vehicles[drone]
    is_recharging = actor.phase in (Phase.RECHARGE, Phase.RECHARGED) and actor.then == Phase.HOLD
    is_waiting = actor.phase in (Phase.QUEUE_FOR_BAY, Phase.NEXT)
    index, trips = state.next_trip, []
    if is_recharging or actor.phase == Phase.QUEUE_FOR_BAY:
        trips.append(taken_back(day, state.trip))
        trip = day.trips[state.trip]
        trip.last_stop, trip.ready_s, trip.not_before_s = trip.first_stop, 0.0, 0.0
        trip.end, trip.moves, trip.takes_bay = trip.origin, False, False
    while index != NONE:
        trips.append(taken_back(day, index))
        index = day.trips[index].following
    end_roster(day, drone, state.trip)
    if is_waiting:
        _stop_waiting(day, drone, now_s)
        actor.phase = Phase.NEXT
        schedule(engine, drone, math.inf)
    return trips


def give_trips(engine: Engine, drone: int, trips: Sequence[Trip], now_s: float) -> None:
    """The drone's later trips must have been taken back."""
    engine.day.make_room(sum(len(trip.stops) + 1 for trip in trips), len(trips))
    list_trips(engine.day, drone, trips)
    if trips and engine.actors[drone].phase == Phase.NEXT:
        schedule(engine, drone, now_s)


def taken_back(day: Day, index: int) -> Trip:
    """Free the orders of a trip or a sortie. Gives it as a plan would have it."""
    flight, stops, statuses = day.trips[index], [], day.outcomes["status"]
    listed = day.stops[flight.first_stop : flight.last_stop]
    for visit, order in zip(listed["visit"].tolist(), listed["order"].tolist(), strict=True):
        if order != NONE and statuses[order] != OrderStatus.ASSIGNED:
            continue
        if visit == order:
            free_order(day, order)
        stops.append(day.world.place_ids[visit])
    not_before_s, recharge = float(flight.not_before_s), written_recharge(day, flight)
    return Trip(stops=tuple(stops), not_before_s=not_before_s, recharge=recharge)


def free_order(day: Day, order: int) -> None:
    outcome = day.outcomes[order]
    outcome.status, outcome.vehicle, outcome.trip = OrderStatus.OPEN, NONE, NONE


def end_roster(day: Day, drone: int, last: int) -> None:
    """Make this trip the drone's last."""
    roster, state = day.rosters[drone], day.vehicles[drone]
    roster.last_trip = last
    if last == NONE:
        roster.first_trip = NONE
    else:
        day.trips[last].following = NONE
    if last == state.trip:
        state.next_trip = NONE


def _stop_waiting(day: Day, drone: int, now_s: float) -> None:
    """A wait is logged in full as it starts, so the rest of it is struck out."""
    events = day.events[: day.event_count]
    is_own = (events["vehicle"] == drone) & (events["end_s"] > now_s)
    events["end_s"][is_own] = now_s
    kept = events[~is_own | (events["start_s"] < now_s)]
    day.events[: len(kept)], day.event_count = kept, len(kept)
