"""A plan's trips as two arrays, so that one compiled call can check or list them all."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import numpy as np

from ...scenarios import Trip
from ..jit.kernel import kernel
from ..jit.records import NONE, Ints, Row, Table
from ..state.day import Day
from ..state.visits import site_at
from ..state.world import World
from .trips import add_trip, look_ahead, set_charge_level

UNKNOWN = -2  # in place of a stop or a depot that the scenario does not have


class PlannedTrip(Row):
    vehicle: int
    end_stop: int  # where its stops end. They start where those of the row before it end.
    to: int  # NONE if the plan does not say
    not_before_s: float
    recharge: bool
    charge_to: float  # NaN for the drone's own


class TripArrays(NamedTuple):
    """Each vehicle's trips are consecutive rows, in the order that it makes them."""

    trips: Table[PlannedTrip]
    stops: Ints


def trip_arrays(world: World, by_vehicle: Iterable[tuple[int, Sequence[Trip]]]) -> TripArrays:
    place_of, names, rows = world.place_index.get, list[str](), []
    for vehicle, trips in by_vehicle:
        for trip in trips:
            names += trip.stops
            to = NONE if trip.to is None else place_of(trip.to, UNKNOWN)
            recharge = trip.recharge
            level = math.nan if isinstance(recharge, bool) else recharge
            rows.append((vehicle, len(names), to, trip.not_before_s, recharge, level))
    stops = np.array([place_of(name, UNKNOWN) for name in names], np.int64)
    return TripArrays(cast(Table[PlannedTrip], np.array(rows, PlannedTrip.dtype)), stops)


def list_arrays(day: Day, arrays: TripArrays) -> None:
    """Add trips whose structure is sound to the day."""
    if count := len(arrays.trips):
        day.make_room(len(arrays.stops) + count, count)
        _list_trips(day, arrays.trips, arrays.stops)


@kernel
def _list_trips(day: Day, trips: Table[PlannedTrip], stops: Ints) -> None:
    world, first, start = day.world, day.trip_count, 0
    for trip in trips:
        own, end = stops[start : trip.end_stop], trip.to
        if end == NONE and len(own):
            end = world.vehicles[trip.vehicle].home
        add_trip(day, trip.vehicle, own, end, 0.0, trip.not_before_s, trip.recharge)
        if not math.isnan(trip.charge_to):
            set_charge_level(day, trip.charge_to)
        start = trip.end_stop
    vehicle, beyond_wh = NONE, 0.0
    for index in range(day.trip_count - 1, first - 1, -1):
        listed = day.trips[index]
        if listed.vehicle != vehicle:
            vehicle, beyond_wh = listed.vehicle, 0.0
        if not world.vehicles[vehicle].is_courier:
            need_wh = look_ahead(day, index, beyond_wh)
            is_refilled = listed.recharge and site_at(world, listed.origin).recharges
            beyond_wh = 0.0 if is_refilled else need_wh
