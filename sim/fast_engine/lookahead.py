"""Lets a drone make its deliveries without waiting for its turn, when nothing could tell.

Between loading and its next site, a drone of a fixed plan touches only its own rows. Doing that
stretch in one go saves two turns on the calendar for each order, and changes no result.
"""

import math

from ..activities.flight import arrive, fly, has_fault, serve
from ..activities.service import await_window
from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE, UNLIMITED
from ..state.day import Day, Failure
from ..state.visits import is_pickup
from ..uncertainty.disruptions import is_disrupted
from .state import Engine, Phase


@kernel
def may_look_ahead(engine: Engine, until_s: float) -> bool:
    """Not if anyone sees the day part way, or if a shared figure depends on who comes first."""
    day = engine.day
    if day.is_dispatched or day.is_logged or engine.stops_at_incidents or until_s < math.inf:
        return False
    for site in day.world.sites:
        if site.charge_w == 0 and 0 < site.spares < UNLIMITED:
            return False  # Where a drone diverts to depends on who has taken the spares.
    # The weather is looked up in order of time, and the lags are summed in order of service.
    return not is_disrupted(day) and len(day.later_s) == 0


@kernel
def _is_bound_for_door(day: Day, drone: int) -> bool:
    state = day.vehicles[drone]
    if state.failure != Failure.NONE or state.is_off_route or has_fault(day, drone):
        return False
    stop = day.stops[state.stop]
    return stop.order != NONE and not is_pickup(day.world, stop.visit)


@inline_kernel
def deliver_ahead(engine: Engine, drone: int, next_s: float) -> float:
    """Serve the orders that a flying drone comes to next. Gives its first turn after those."""
    day = engine.day
    if engine.actors[drone].phase == Phase.ARRIVE and day.world.vehicles[drone].carrier == NONE:
        while _is_bound_for_door(day, drone):
            arrive(day, drone)
            next_s = fly(day, drone, serve(day, drone, await_window(day, drone, next_s)))
    return next_s
