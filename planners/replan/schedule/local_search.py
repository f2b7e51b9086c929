"""A few moves around the trip that is about to leave, in a fixed sequence."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.order_pool import Rank, next_order, scan
from ...common.rng import below, uniform
from ..dispatcher import holds
from .changes import exchange, reinsert, take_out, trips_span
from .insertion import list_candidates, list_nearby
from .schedule import MOST_MOVED, MOST_TRIPS, Schedule, trip_of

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


@kernel
def _random_order(schedule: Schedule) -> int:
    """Of the trip that is about to leave, or of any route; NONE if the route drawn is empty."""
    rng, drone = schedule.rng, schedule.asking
    count = trip_of(schedule, drone, 0).end
    if uniform(rng) > schedule.parameters.focus:
        drone = schedule.candidates[below(rng, schedule.candidate_count)]
        count = schedule.routes[drone].stop_count - 1
    if schedule.routes[drone].trip_count == 0:
        return NONE
    position = below(rng, count)
    return int(schedule.stops[drone, position - (schedule.stops[drone, position] == NONE)])


@kernel
def _take_out_trip(schedule: Schedule, order: int) -> None:
    drone = schedule.owner[order]
    if drone == NONE:
        take_out(schedule, order)
        return
    for number in range(schedule.routes[drone].trip_count):
        trip = trip_of(schedule, drone, number)
        if holds(schedule.stops[drone, trip.first : trip.end], order):
            for other in schedule.stops[drone, trip.first : trip.end]:
                take_out(schedule, int(other))


@kernel
def _ruin_and_recreate(schedule: Schedule, allowance: float) -> float:
    rng, seed = schedule.rng, _random_order(schedule)
    if seed == NONE:
        return 0.0
    wanted = 1 + below(rng, int(min(schedule.parameters.ruin_size, MOST_MOVED)))
    count = list_nearby(schedule, seed, wanted + 3)
    for order in schedule.nearby[:count]:
        if schedule.moved_count < wanted and uniform(rng) < 0.8:
            if uniform(rng) < 0.4:
                _take_out_trip(schedule, int(order))
            else:
                take_out(schedule, int(order))
    return reinsert(schedule, True, allowance)


@kernel
def _move_trips(schedule: Schedule, allowance: float) -> float:
    rng, routes = schedule.rng, schedule.routes
    one = schedule.candidates[below(rng, schedule.candidate_count)]
    other = schedule.candidates[below(rng, schedule.candidate_count)]
    if uniform(rng) < schedule.parameters.focus:
        one = schedule.asking
    if one == other or routes[other].trip_count == 0:
        return 0.0
    theirs = below(rng, routes[other].trip_count)
    own = min(max(theirs + below(rng, 3) - 1, 0), routes[one].trip_count)
    if uniform(rng) < 0.3:
        own = 0
    roll, own_count, their_count = uniform(rng), 1, 1
    if roll < 0.25:
        own_count = 0
    elif roll < 0.5:
        own_count, their_count = MOST_TRIPS, MOST_TRIPS
    span, other_span = (
        trips_span(schedule, one, own, own_count),
        trips_span(schedule, other, theirs, their_count),
    )
    return exchange(schedule, one, span, other, other_span, allowance)


@kernel
def anneal(schedule: Schedule, iterations: int) -> None:
    scale = schedule.parameters.temperature * schedule.trip_s * schedule.second_cost
    for iteration in range(iterations):
        temperature = scale * max(1 - 1.25 * iteration / iterations, 0.0)
        allowance = -temperature * math.log(uniform(schedule.rng)) - _LEAST_GAIN
        if schedule.candidate_count > 0:
            _ruin_and_recreate(schedule, allowance)
        if schedule.candidate_count > 0:
            _move_trips(schedule, allowance)
