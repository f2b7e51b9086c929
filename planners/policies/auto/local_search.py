"""A few moves around the trip that is about to leave, in a fixed sequence."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.order_pool import Rank, next_order, scan
from ..dispatcher import holds
from .changes import exchange, reinsert, take_out, trips_span
from .insertion import list_candidates, list_nearby
from .schedule import Schedule, trip_of

_NEIGHBOURS = 3  # orders beyond the trip's own
_MOST_STOPS_MOVED = 4
_PARTNERS = 3
_LEAST_GAIN = 1e-9


@kernel
def _trade_trips(schedule: Schedule) -> None:
    """Drones come back in another sequence than was planned, so offer the asking one the others' trips."""
    asking, route = schedule.asking, schedule.routes[schedule.asking]
    for index in range(schedule.candidate_count):
        other = schedule.candidates[index]
        if other == asking or schedule.routes[other].trip_count == 0:
            continue
        if schedule.routes[other].free_s <= route.free_s:
            continue
        own, theirs = trips_span(schedule, asking, 0, 1), trips_span(schedule, other, 0, 1)
        exchange(schedule, asking, own, other, theirs, -_LEAST_GAIN)


@kernel
def improve_first_trip(schedule: Schedule) -> None:
    day, asking = schedule.dispatch.day, schedule.asking
    route, trip = schedule.routes[asking], trip_of(schedule, asking, 0)
    scan(day.world, day.pool, Rank.URGENCY, NONE, math.inf)
    urgent = next_order(day.world, day.pool)
    if urgent == NONE:
        return
    list_candidates(schedule, urgent, False)
    _trade_trips(schedule)
    if route.trip_count == 0 or day.pool.waiting == 1:
        return
    size = min(trip.end, _MOST_STOPS_MOVED)
    count = list_nearby(schedule, schedule.stops[asking, trip.end // 2], size + _NEIGHBOURS)
    for order in schedule.nearby[:count]:
        if schedule.owner[order] != asking or not holds(schedule.stops[asking, : trip.end], order):
            take_out(schedule, int(order))
            reinsert(schedule, False, -_LEAST_GAIN)
    if route.trip_count > 0:
        for order in schedule.stops[asking, : min(trip.end, _MOST_STOPS_MOVED)]:
            take_out(schedule, int(order))
        for order in schedule.nearby[:count]:
            take_out(schedule, int(order))
        reinsert(schedule, True, -_LEAST_GAIN)
