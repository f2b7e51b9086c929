"""Improves the schedule by simulated annealing, most of all around the trip that is to leave."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.order_pool import Rank, next_order, scan
from ...common.rng import below, uniform
from ...policies.dispatcher import holds
from .changes import exchange, reinsert, take_out, trips_span
from .insertion import list_candidates, list_nearby
from .state import MOST_TRIPS, SMALL_FLEET, Schedule, trip_of

_ITERATIONS_AN_ORDER = 25  # Where few orders wait, more would only repeat themselves.
_FOCUS = 0.5  # the share of moves that involve the asking drone
_MOST_RUINED = 7  # orders
_COOLED_BY = 0.8  # the share of the iterations after which no worse schedule is accepted
_LEAST_GAIN = 1e-9


@kernel
def _random_drone(schedule: Schedule) -> int:
    """Any of a small fleet. Of a large one, one that the latest order was tried on."""
    if len(schedule.routes) <= SMALL_FLEET:
        return below(schedule.rng, len(schedule.routes))
    if schedule.candidate_count == 0:
        return schedule.asking
    return int(schedule.candidates[below(schedule.rng, schedule.candidate_count)])


@kernel
def _random_order(schedule: Schedule) -> int:
    """Of the trip that is about to leave, or of any route; NONE if the route drawn is empty."""
    rng, drone = schedule.rng, schedule.asking
    count = trip_of(schedule, drone, 0).end
    if uniform(rng) > _FOCUS:
        drone = _random_drone(schedule)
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
    wanted = 1 + below(rng, _MOST_RUINED)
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
    one = _random_drone(schedule)
    other = _random_drone(schedule)
    if uniform(rng) < _FOCUS:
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
def anneal(schedule: Schedule) -> None:
    day = schedule.fleet.dispatch.day
    scan(day.world, day.pool, Rank.URGENCY, NONE, math.inf)
    list_candidates(schedule, next_order(day.world, day.pool), False)
    iterations = min(schedule.iterations, _ITERATIONS_AN_ORDER * day.pool.waiting)
    scale = schedule.parameters.temperature * schedule.fleet.trip_s * schedule.fleet.second_cost
    for iteration in range(iterations):
        temperature = scale * max(1 - iteration / (_COOLED_BY * iterations), 0.0)
        allowance = -temperature * math.log(uniform(schedule.rng)) - _LEAST_GAIN
        _ruin_and_recreate(schedule, allowance)
        _move_trips(schedule, allowance)
