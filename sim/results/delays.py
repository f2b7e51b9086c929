"""Splits each late order's delay into its causes."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...scenarios import Scenario
from ..jit.records import NONE, Floats, Ints
from ..physics.leg import leg
from ..physics.road_graph import depot_ways_s, soonest_arrival_s
from ..physics.trip import extend, take_off
from ..physics.turnaround import Start
from ..state.day import Day, OrderStatus
from ..state.events import Activity
from ..state.resources import RESOURCE_KINDS
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_disrupted
from .spans import Spans, pilot_shortage, working_spans

_QUEUES = {kind.delay_cause: (kind.queue,) for kind in RESOURCE_KINDS.values()}
CAUSES = (
    *("released too late", "no free drone", *_QUEUES, "flying", "disruptions"),
    *("no free truck", "driving", "no free courier", "outsourced"),
    *("pilot queue", "closed", "no charged battery"),
)
_AT = {cause: at for at, cause in enumerate(CAUSES)}
# The causes that a vehicle's own events show
_WAITS = _QUEUES | {
    "disruptions": (Activity.WIND, Activity.OUTAGE, Activity.REPAIR),
    "pilot queue": (Activity.PILOT_QUEUE,),
    "closed": (Activity.CLOSED,),
    "no charged battery": (Activity.BATTERY_WAIT,),
}


def causes_in(scenario: Scenario) -> set[str]:
    """Those that can arise with the scenario's fleet."""
    sites = (*scenario.depots, *scenario.stations)
    fleet: tuple[Any, ...] = (*scenario.drones, *scenario.couriers, *scenario.trucks)
    places: tuple[Any, ...] = (*scenario.depots, *scenario.places)
    needs = {
        **dict.fromkeys(("no free drone", "pad queue", "flying"), scenario.drones),
        "no free truck": scenario.trucks,
        "driving": scenario.trucks or scenario.couriers,
        "no free courier": scenario.couriers,
        "outsourced": scenario.fallback,
        "pilot queue": scenario.pilots,
        "closed": any(row.hours for row in fleet + places)
        or any(row.start_s or row.end_s for row in fleet),
        "no charged battery": any(row.charge_w and row.spare_batteries for row in sites)
        or any(row.charge_w for row in scenario.trucks),
    }
    return {cause for cause in CAUSES if needs.get(cause, True)}


def delays_s(day: Day) -> Any:
    """For each order and cause, its share of the order's seconds past due.

    What even a direct trip at its release could not avoid is `released too late`. The rest is
    shared in proportion to where the order's time went, beyond that direct trip.
    """
    orders, outcomes = day.world.orders, day.outcomes
    shares_s, late_s = np.zeros((len(orders), len(CAUSES))), outcomes["served_s"] - orders["due_s"]
    is_late = (outcomes["status"] == OrderStatus.SERVED) & (
        outcomes["served_s"] > orders["due_s"] + TOLERANCE
    )
    is_outsourced = is_late & outcomes["is_outsourced"]
    shares_s[is_outsourced, _AT["outsourced"]] = late_s[is_outsourced]
    late = np.flatnonzero(is_late & ~is_outsourced)
    if len(late) == 0:
        return shares_s
    release_s = again_s = orders["ready_s"][late]
    if is_disrupted(day):
        release_s = np.maximum(release_s, day.disruptions["release_s"][late])
        # All the time up to the return from a failed attempt was lost to that.
        again_s = np.maximum(release_s, day.disruptions["returned_s"][late])
    spent_s, journeys = np.zeros((len(late), len(CAUSES))), _Journeys(day)
    for vehicle in np.unique(outcomes["vehicle"][late]).tolist():
        is_own = outcomes["vehicle"][late] == vehicle
        spent_s[is_own] = journeys.spent_s(vehicle, late[is_own], again_s[is_own])
    spent_s[:, _AT["disruptions"]] += again_s - release_s
    ways_s = cache(partial(depot_ways_s, day.world))
    pairs = zip(late.tolist(), release_s.tolist(), strict=True)
    direct_s = np.array([_direct_s(day, order, at_s, ways_s) for order, at_s in pairs])
    # The direct trip comes off the flight first, and any more off the ride.
    flying_s, driving_s = spent_s[:, _AT["flying"]], spent_s[:, _AT["driving"]]
    driving_s[:] = np.maximum(driving_s - np.maximum(direct_s - flying_s, 0.0), 0.0)
    flying_s[:] = np.maximum(flying_s - direct_s, 0.0)
    soonest_s = np.maximum(release_s + direct_s, orders["earliest_s"][late])
    forced_s = np.clip(soonest_s - orders["due_s"][late], 0.0, late_s[late])
    total_s = spent_s.sum(axis=1)
    forced_s[total_s <= TOLERANCE] = late_s[late][total_s <= TOLERANCE]
    shares_s[late] = spent_s * ((late_s[late] - forced_s) / np.maximum(total_s, TOLERANCE))[:, None]
    shares_s[late, _AT["released too late"]] = forced_s
    return shares_s


class _Journeys:
    """Where the time from orders' releases to their services went, by cause."""

    def __init__(self, day: Day) -> None:
        events = day.events[: day.event_count]
        in_turn = np.argsort(events["vehicle"], kind="stable")
        bounds = np.searchsorted(events["vehicle"][in_turn], np.arange(len(day.vehicles) + 1))
        self._day, self._events = day, events
        self._logs = [in_turn[first:end] for first, end in pairwise(bounds)]
        self._until_s = float(events["end_s"].max(initial=0.0))
        self._hours_of = cache(self._hours)

    def spent_s(self, index: int, orders: Ints, release_s: Any) -> Any:
        """For orders of one vehicle. A sortie's parcel is with the truck until its launch."""
        day, vehicle = self._day, self._day.world.vehicles[index]
        served_s = day.outcomes["served_s"][orders]
        if vehicle.is_truck:
            return self._with_truck_s(index, release_s, served_s)
        loading_s = day.trips["loading_s"][day.outcomes["trip"][orders]]
        causes = (
            ("no free courier", "driving") if vehicle.is_courier else ("no free drone", "flying")
        )
        if vehicle.carrier == NONE:
            return self._part_s(index, (release_s, loading_s, served_s), *causes)
        ride_s = self._with_truck_s(vehicle.carrier, release_s, loading_s)
        return ride_s + self._part_s(index, (loading_s, loading_s, served_s), *causes)

    def _spans(self, vehicle: int, activities: Sequence[Activity]) -> Spans:
        rows = self._logs[vehicle]
        rows = rows[np.isin(self._events["activity"][rows], activities)]
        return Spans(self._events["start_s"][rows], self._events["end_s"][rows])

    def _with_truck_s(self, truck: int, release_s: Any, end_s: Any) -> Any:
        """Up to the time when each order leaves its truck."""
        loads_s = np.append(-np.inf, self._spans(truck, (Activity.LOAD,)).starts_s)
        loading_s = np.maximum(loads_s[np.searchsorted(loads_s, end_s, "right") - 1], release_s)
        return self._part_s(truck, (release_s, loading_s, end_s), "no free truck", "driving")

    def _part_s(self, vehicle: int, times_s: tuple[Any, ...], before: str, aboard: str) -> Any:
        """One vehicle's part. What no wait took goes to the cause `before` loading, or `aboard`."""
        release_s, loading_s, end_s = times_s
        spent_s, aboard_s = np.zeros((len(end_s), len(CAUSES))), end_s - loading_s
        for cause, activities in _WAITS.items():
            spans = self._spans(vehicle, activities)
            since_s = loading_s if cause == "closed" else release_s
            spent_s[:, _AT[cause]] = spans.within_s(since_s, end_s)
            aboard_s -= spans.within_s(loading_s, end_s)
        spent_s[:, _AT[aboard]] = aboard_s
        rest_s = np.maximum(end_s - release_s - spent_s.sum(axis=1), 0.0)
        # An idle vehicle logs nothing, so these come from the hours and from the pilots' trips.
        working, shortage = self._hours_of(int(self._day.world.vehicles[vehicle].kind))
        closed_s = np.clip(
            loading_s - release_s - working.within_s(release_s, loading_s), 0, rest_s
        )
        short_s = np.minimum(shortage.within_s(release_s, loading_s), rest_s - closed_s)
        spent_s[:, _AT["closed"]] += closed_s
        spent_s[:, _AT["pilot queue"]] += short_s
        spent_s[:, _AT[before]] = rest_s - closed_s - short_s
        return spent_s

    def _hours(self, kind: int) -> tuple[Spans, Spans]:
        """When such a vehicle works, and when a policy has no pilot for it."""
        day, vehicle = self._day, self._day.world.vehicles[kind]
        working = working_spans(day.world, kind, vehicle.home, self._until_s)
        if vehicle.needs_pilot and day.is_dispatched:
            return working, pilot_shortage(day, kind, working, self._until_s)
        return working, Spans((), ())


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
