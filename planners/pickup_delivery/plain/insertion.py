"""Adds an order where it costs least, time warp included.

Every leg is first priced for the pickup alone, the delivery alone, and the two together. A pickup
and a delivery on different legs are timed only if the sum of their prices is low enough.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32 as single
from numpy import uint64 as unsigned

from ....sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ....sim.jit.records import NONE, Singles
from ....sim.jit.struct import Bundle
from ....sim.state.world import TOLERANCE
from ...common.rng import uniform
from .problem import Problem
from .routes import Routes, note_change, time_route

_SKIP_RATE = 0.02  # the probability that a position is ignored, for diversity
_ZERO, _NEVER = single(0), single(math.inf)


class Prices(Bundle):
    """What an order would add to each leg, by the task that the leg leaves."""

    pickup: Singles
    delivery: Singles
    both: Singles
    least_delivery: Singles  # by route
    # From the task that is being priced to the leg's end
    onward_s: Singles
    onward_cost: Singles


class Insertion(NamedTuple):
    cost: float
    pickup_after: int  # tasks
    delivery_after: int


def new_prices(problem: Problem) -> Prices:
    return Prices(**{name: np.zeros(len(problem.tasks), single) for name in Prices.__annotations__})


@inline_kernel
def _served(arrival_s: single, earliest_s: single, latest_s: single) -> tuple[single, single]:
    """When the service starts, and the time warp that this takes."""
    return min(max(arrival_s, earliest_s), latest_s), max(arrival_s - latest_s, _ZERO)


@inline_kernel
def _window_s(problem: Problem, task: int | unsigned) -> tuple[single, single]:
    return single(problem.tasks[task].earliest_s), single(problem.tasks[task].latest_s)


@inline_kernel
def _room_kg(problem: Problem, order: int) -> single:
    """The most that may be aboard beside an order."""
    return single(problem.payload_kg + TOLERANCE + problem.tasks[order].change_kg)


@kernel
def _gather_onward(routes: Routes, prices: Prices, task: int) -> None:
    from_s, from_cost = routes.problem.from_s[task], routes.problem.from_cost[task]
    following, onward_s, onward_cost = routes.following, prices.onward_s, prices.onward_cost
    for leg in range(len(following)):
        end = unsigned(following[leg])
        onward_s[leg], onward_cost[leg] = from_s[end], from_cost[end]


@shared_kernel
def _price_legs(
    routes: Routes, prices: Prices, order: int, first: int, last: int, added: Singles
) -> None:
    """With the order's tasks `first` and `last` on the leg, which may be one and the same."""
    problem, price, room_kg = (
        routes.problem,
        single(routes.warp_price),
        _room_kg(routes.problem, order),
    )
    first_window_s, last_window_s = _window_s(problem, first), _window_s(problem, last)
    between_s = _ZERO if first == last else problem.from_s[first, last]
    between_cost = _ZERO if first == last else problem.from_cost[first, last]
    to_s, to_cost = problem.to_s[first], problem.to_cost[first]
    onward_s, onward_cost = prices.onward_s, prices.onward_cost
    starts_s, latests_s, saved_s = routes.start_s, routes.latest_s, routes.saved_warp_s
    leg_costs, loads_kg = routes.leg_cost, routes.load_kg
    for leg in range(len(added)):
        start_s, first_warp_s = _served(starts_s[leg] + to_s[leg], *first_window_s)
        start_s, last_warp_s = _served(start_s + between_s, *last_window_s)
        warp_s = first_warp_s + last_warp_s - saved_s[leg]
        warp_s += max(start_s + onward_s[leg] - latests_s[leg], _ZERO)
        cost = to_cost[leg] + between_cost + onward_cost[leg] - leg_costs[leg] + price * warp_s
        added[leg] = cost + (_ZERO if loads_kg[leg] <= room_kg else _NEVER)


@kernel
def _try_deliveries(
    routes: Routes, prices: Prices, order: int, pickup_after: int, best: Insertion
) -> Insertion:
    """On each leg after the pickup's."""
    problem, following, price = routes.problem, routes.following, single(routes.warp_price)
    pickup, leg, room_kg = problem.orders + order, unsigned(pickup_after), _room_kg(problem, order)
    start_s = routes.start_s[leg] + problem.to_s[pickup, leg]
    start_s, warp_s = _served(start_s, *_window_s(problem, pickup))
    warp_s += routes.warp_before_s[leg]
    bound, end = prices.pickup[leg], unsigned(following[leg])
    cost = problem.to_cost[pickup, leg] + problem.from_cost[pickup, end] - routes.leg_cost[leg]
    leg_s, window_s = problem.from_s[pickup, end], _window_s(problem, order)
    while end < 2 * problem.orders and routes.load_kg[end] <= room_kg:
        leg, end = end, unsigned(following[end])
        start_s, late_s = _served(start_s + leg_s, *_window_s(problem, leg))
        warp_s, leg_s = warp_s + late_s, routes.leg_s[leg]
        if cost + price * (start_s - window_s[1]) >= best.cost:
            break
        if bound + prices.delivery[leg] < best.cost:
            served_s, added_s = _served(start_s + problem.to_s[order, leg], *window_s)
            added_s += warp_s - routes.warp_before_s[leg] - routes.saved_warp_s[leg]
            added_s += max(served_s + prices.onward_s[leg] - routes.latest_s[leg], _ZERO)
            total = problem.to_cost[order, leg] + prices.onward_cost[leg] - routes.leg_cost[leg]
            total += cost + price * added_s
            if total < best.cost and uniform(routes.rng) > _SKIP_RATE:
                best = Insertion(np.float64(total), pickup_after, np.int64(leg).item())
    return best


@kernel
def _cheapest(routes: Routes, prices: Prices, order: int, most_cost: float) -> Insertion:
    best, route_of, least = Insertion(most_cost, NONE, NONE), routes.route_of, prices.least_delivery
    pickups, deliveries, both = prices.pickup, prices.delivery, prices.both
    for route in range(len(routes.routes)):
        least[route] = _NEVER
    for leg in range(len(both)):
        if deliveries[leg] < best.cost:
            own = unsigned(route_of[leg])
            least[own] = min(least[own], deliveries[leg])
            if both[leg] < best.cost and uniform(routes.rng) > _SKIP_RATE:
                best = Insertion(np.float64(both[leg]), leg, leg)
    for leg in range(len(pickups)):
        if pickups[leg] + least[unsigned(route_of[leg])] < best.cost:
            best = _try_deliveries(routes, prices, order, leg, best)
    return best


@kernel
def _apply(routes: Routes, order: int, insertion: Insertion) -> None:
    index = routes.route_of[insertion.pickup_after]
    note_change(routes, index)
    route, sequence = routes.routes[index], routes.tasks[index]
    sequence[route.length + 1], position = sequence[0], route.length - 2
    while sequence[position] != insertion.delivery_after:
        sequence[position + 2] = sequence[position]
        position -= 1
    sequence[position + 2] = order
    while sequence[position] != insertion.pickup_after:
        sequence[position + 1] = sequence[position]
        position -= 1
    sequence[position + 1] = routes.problem.orders + order
    route.length += 2
    time_route(routes, index)


@shared_kernel
def insert(routes: Routes, prices: Prices, order: int, most_cost: float) -> bool:
    """Gives whether the order had a place that adds less than `most_cost`."""
    pickup = routes.problem.orders + order
    _gather_onward(routes, prices, pickup)
    _price_legs(routes, prices, order, pickup, pickup, prices.pickup)
    _gather_onward(routes, prices, order)
    _price_legs(routes, prices, order, order, order, prices.delivery)
    _price_legs(routes, prices, order, pickup, order, prices.both)
    best = _cheapest(routes, prices, order, most_cost)
    if best.pickup_after != NONE:
        _apply(routes, order, best)
    return best.pickup_after != NONE
