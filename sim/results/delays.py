"""Splits each late order's delay into its causes."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...scenarios import Scenario
from ..jit.records import NONE, Floats
from ..physics.leg import leg
from ..physics.road_graph import depot_ways_s, soonest_arrival_s
from ..physics.trip import extend, take_off
from ..physics.turnaround import Start
from ..state.day import Day, OrderStatus
from ..state.events import Activity
from ..state.resources import RESOURCE_KINDS
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_disrupted, released_s

_QUEUES = [kind.delay_cause for kind in RESOURCE_KINDS.values()]
CAUSES = (
    *("released too late", "no free drone", *_QUEUES, "flying", "disruptions"),
    *("no free truck", "driving", "no free courier", "outsourced"),
)
_RELEASE, _NO_DRONE, *_, _FLYING, _DISRUPTIONS, _NO_TRUCK, _DRIVING, _NO_COURIER, _OUTSOURCED = (
    range(len(CAUSES))
)
_HOLDUPS = (Activity.WIND, Activity.OUTAGE, Activity.REPAIR)


def causes_in(scenario: Scenario) -> set[str]:
    """Those that can arise with the scenario's fleet."""
    needs = {
        **dict.fromkeys(("no free drone", "pad queue", "flying"), scenario.drones),
        "no free truck": scenario.trucks,
        "driving": scenario.trucks or scenario.couriers,
        "no free courier": scenario.couriers,
        "outsourced": scenario.fallback,
    }
    return {cause for cause in CAUSES if needs.get(cause, True)}


def delays_s(day: Day) -> Any:
    """For each order and cause, its share of the order's seconds past due.

    What even a direct trip at its release could not avoid is `released too late`. The rest is
    shared in proportion to where the order's time went, beyond that direct trip.
    """
    orders, outcomes = day.world.orders, day.outcomes
    shares_s = np.zeros((len(orders), len(CAUSES)))
    is_late = (outcomes["status"] == OrderStatus.SERVED) & (
        outcomes["served_s"] > orders["due_s"] + TOLERANCE
    )
    events = day.events[: day.event_count]
    events = events[np.argsort(events["vehicle"], kind="stable")]
    bounds = np.searchsorted(events["vehicle"], np.arange(len(day.vehicles) + 1))
    logs = [events[first:end] for first, end in pairwise(bounds)]
    ways_s = cache(partial(depot_ways_s, day.world))
    for index in np.flatnonzero(is_late).tolist():
        order, outcome = orders[index], outcomes[index]
        late_s, release_s = (
            outcome.served_s - order.due_s,
            max(released_s(day, index), order.ready_s),
        )
        if outcome.is_outsourced:
            shares_s[index, _OUTSOURCED] = late_s
            continue
        # All the time up to the return from a failed attempt was lost to that.
        again_s = max(release_s, day.disruptions[index].returned_s if is_disrupted(day) else 0.0)
        spent_s = _journey_s(day, logs, outcome, again_s)
        spent_s[_DISRUPTIONS] += again_s - release_s
        direct_s = _direct_s(day, index, release_s, ways_s)
        # The direct trip comes off the flight first, and any more off the ride.
        ridden_s = max(direct_s - spent_s[_FLYING], 0.0)
        spent_s[_FLYING] = max(spent_s[_FLYING] - direct_s, 0.0)
        spent_s[_DRIVING] = max(spent_s[_DRIVING] - ridden_s, 0.0)
        soonest_s = max(release_s + direct_s, order.earliest_s)
        forced_s = min(max(soonest_s - order.due_s, 0.0), late_s)
        if spent_s.sum() <= TOLERANCE:
            forced_s = late_s
        else:
            shares_s[index] = (late_s - forced_s) * spent_s / spent_s.sum()
        shares_s[index, _RELEASE] = forced_s
    return shares_s


def _journey_s(day: Day, logs: Sequence[Any], outcome: Any, release_s: float) -> Any:
    """Where the time from an order's release to its service went, by cause.

    A sortie's parcel is with the truck until its launch.
    """
    vehicle, own = day.world.vehicles[outcome.vehicle], logs[outcome.vehicle]
    served_s = outcome.served_s
    if vehicle.is_truck:
        return _with_truck_s(own, release_s, served_s)
    takes_on = np.isin(own["activity"], (Activity.LOAD, Activity.LAUNCH))
    takes_on &= (own["trip"] == outcome.trip) & (own["start_s"] <= served_s)
    loaded_s = (
        float(own["start_s"][takes_on].max()) if takes_on.any() else day.trips[outcome.trip].left_s
    )
    if vehicle.is_courier:
        return _spent_s(own, release_s, loaded_s, served_s, _NO_COURIER, _DRIVING)
    if vehicle.carrier == NONE:
        return _spent_s(own, release_s, loaded_s, served_s, _NO_DRONE, _FLYING)
    ride_s = _with_truck_s(logs[vehicle.carrier], release_s, loaded_s)
    return ride_s + _spent_s(own, loaded_s, loaded_s, served_s, _NO_DRONE, _FLYING)


def _with_truck_s(events: Any, release_s: float, end_s: float) -> Any:
    """The same, up to the time when the order leaves its truck."""
    loads_s = events["start_s"][events["activity"] == Activity.LOAD]
    loaded_s = float(loads_s[loads_s <= end_s].max(initial=release_s))
    return _spent_s(events, release_s, loaded_s, end_s, _NO_TRUCK, _DRIVING)


def _spent_s(
    events: Any, release_s: float, loaded_s: float, end_s: float, before: int, aboard: int
) -> Any:
    """One vehicle's part. What no queue or disruption took goes to `before` or to `aboard`."""

    def time_in_s(activities: Sequence[Activity], since_s: float) -> float:
        rows = events[np.isin(events["activity"], activities)]
        overlap_s = np.minimum(rows["end_s"], end_s) - np.maximum(rows["start_s"], since_s)
        return float(np.maximum(overlap_s, 0.0).sum())

    spent_s, waits = np.zeros(len(CAUSES)), list(_HOLDUPS)
    spent_s[_DISRUPTIONS] = time_in_s(_HOLDUPS, release_s)
    for kind in RESOURCE_KINDS.values():
        spent_s[CAUSES.index(kind.delay_cause)] = time_in_s(kind.waits, release_s)
        waits += kind.waits
    spent_s[aboard] = end_s - loaded_s - time_in_s(waits, loaded_s)
    spent_s[before] = max(end_s - release_s - spent_s.sum(), 0.0)
    return spent_s


def _direct_s(
    day: Day, order: int, release_s: float, ways_s: Callable[[int], tuple[Floats, Floats]]
) -> float:
    """Setup and the quickest way from the depot, for the vehicle that served the order."""
    world, setup_s = day.world, day.world.orders[order].setup_s
    vehicle = world.vehicles[day.outcomes[order].vehicle]
    trip, pickup = day.outcomes[order].trip, world.orders[order].pickup
    if pickup != NONE:
        start = take_off(Start(day.trips[trip].origin, release_s, 0.0), 0.0, 0.0)
        return (
            extend(world, vehicle, extend(world, vehicle, start, pickup), order).served_s
            - release_s
        )
    if not vehicle.is_truck:
        depot = day.trips[trip].origin if vehicle.roams else vehicle.home
        return setup_s + leg(world, vehicle, depot, order, 0.0).time_s
    way_s = ways_s(int(vehicle.kind))[0][order]
    return soonest_arrival_s(world, vehicle, release_s + setup_s, way_s) - release_s
