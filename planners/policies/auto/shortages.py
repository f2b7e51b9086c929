"""Whether the day will run out of trips, time or batteries before the waiting orders are flown.

An order that is left behind may then never go, so serving many comes before serving on time.
"""

import math

from ....sim.activities.turnaround import can_recharge
from ....sim.jit.kernel import kernel
from ....sim.state.visits import site_at
from ..fleet.demand import working_drones
from .state import AutoState

_LOOK_AHEAD = 2.0  # mean trips, whose arrivals count as waiting


@kernel
def _demand(auto: AutoState) -> float:
    return auto.ready.waiting + _LOOK_AHEAD * auto.fleet.trip_s * auto.fleet.arrival_rate


@kernel
def is_short_of_trips(auto: AutoState) -> bool:
    """Whether the asking drone's `max_trips` could not take its share, one order at a time."""
    day = auto.fleet.dispatch.day
    trips_left = day.world.vehicles[auto.asking].max_trips - day.vehicles[auto.asking].trips
    return trips_left <= _demand(auto) / len(day.vehicles) + 1


@kernel
def is_short_of_time(auto: AutoState) -> bool:
    """Whether the asking drone's day would end before it had flown its share like that."""
    day, now_s = auto.fleet.dispatch.day, auto.fleet.dispatch.now_s
    vehicle = day.world.vehicles[auto.asking]
    at_once = working_drones(auto.fleet) if vehicle.needs_pilot else len(day.vehicles)
    trips = _demand(auto) / at_once + 1
    return now_s + trips * auto.fleet.trip_s > min(vehicle.end_s, auto.closes_s)


@kernel
def is_short_of_batteries(auto: AutoState) -> bool:
    """Whether the asking drone's depot charges none, and has fewer left than there are orders."""
    day = auto.fleet.dispatch.day
    if day.world.vehicles[auto.asking].usable_wh == math.inf:
        return False
    depot = site_at(day.world, day.vehicles[auto.asking].place)
    is_few = depot.charge_w == 0 and day.spares_left[depot.number] < _demand(auto)
    return is_few or not can_recharge(day, depot)
