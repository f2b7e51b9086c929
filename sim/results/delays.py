"""Splits each late order's delay into its causes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..jit.records import NONE
from ..physics.leg import leg
from ..state.day import Day, OrderStatus
from ..state.events import Activity
from ..state.resources import RESOURCE_KINDS
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_disrupted, released_s

_QUEUES = [kind.delay_cause for kind in RESOURCE_KINDS.values()]
CAUSES = ("released too late", "no free drone", *_QUEUES, "flying", "disruptions")
_RELEASE, _NO_DRONE, *_, _FLYING, _DISRUPTIONS = range(len(CAUSES))
_HOLDUPS = (Activity.WIND, Activity.OUTAGE, Activity.REPAIR)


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
    for index in np.flatnonzero(is_late).tolist():
        order, outcome = orders[index], outcomes[index]
        own = events[bounds[outcome.vehicle] : bounds[outcome.vehicle + 1]]
        release_s = released_s(day, index)
        # All the time up to the return from a failed attempt was lost to that.
        again_s = max(release_s, day.disruptions[index].returned_s if is_disrupted(day) else 0.0)
        spent_s = _spent_s(own, again_s, outcome.served_s, _loaded_s(own, outcome))
        spent_s[_DISRUPTIONS] += again_s - release_s
        direct_s = _direct_s(day, index)
        spent_s[_FLYING] = max(spent_s[_FLYING] - direct_s, 0.0)
        late_s = outcome.served_s - order.due_s
        soonest_s = max(release_s + direct_s, order.earliest_s)
        forced_s = min(max(soonest_s - order.due_s, 0.0), late_s)
        if spent_s.sum() <= TOLERANCE:
            forced_s = late_s
        else:
            shares_s[index] = (late_s - forced_s) * spent_s / spent_s.sum()
        shares_s[index, _RELEASE] = forced_s
    return shares_s


def _loaded_s(events: Any, outcome: Any) -> float:
    """When the vehicle took the order on."""
    takes_on = np.isin(events["activity"], (Activity.LOAD, Activity.LAUNCH))
    if outcome.trip == NONE:
        takes_on = events["activity"] == Activity.LOAD
    else:
        takes_on &= events["trip"] == outcome.trip
    return float(events["start_s"][takes_on & (events["start_s"] <= outcome.served_s)].max())


def _spent_s(events: Any, release_s: float, served_s: float, loaded_s: float) -> Any:
    """Where the time from an order's release to its service went, by cause."""

    def time_in_s(activities: Sequence[Activity], since_s: float) -> float:
        rows = events[np.isin(events["activity"], activities)]
        overlap_s = np.minimum(rows["end_s"], served_s) - np.maximum(rows["start_s"], since_s)
        return float(np.maximum(overlap_s, 0.0).sum())

    spent_s, waits = np.zeros(len(CAUSES)), list(_HOLDUPS)
    spent_s[_DISRUPTIONS] = time_in_s(_HOLDUPS, release_s)
    for kind in RESOURCE_KINDS.values():
        spent_s[CAUSES.index(kind.delay_cause)] = time_in_s(kind.waits, release_s)
        waits += kind.waits
    spent_s[_FLYING] = served_s - loaded_s - time_in_s(waits, loaded_s)
    spent_s[_NO_DRONE] = max(served_s - release_s - spent_s.sum(), 0.0)
    return spent_s


def _direct_s(day: Day, order: int) -> float:
    """Setup and a direct leg from the depot, for the vehicle that served the order."""
    world = day.world
    vehicle = world.vehicles[day.outcomes[order].vehicle]
    return world.orders[order].setup_s + leg(world, vehicle, vehicle.home, order, 0.0).time_s
