"""Adds an order where it costs least, penalties included.

Every leg is first priced as if the battery did not count. That is a lower bound, so only the few
legs that it leaves are priced in full, with each way to the order and on from it.
"""

import math
from typing import NamedTuple

from numpy import float32 as single
from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import NONE, Singles
from ...sim.jit.struct import Bundle
from ..common.rng import uniform
from .progress import Progress, arrive, serve
from .remainder import joined
from .routes import Routes, note_change, penalty, progress_at, remainder_after, time_route
from .ways import DIRECT, way_at, ways_between

_SKIP_RATE = 0.01  # the probability that a leg is ignored, for diversity
_ZERO = single(0)


class Bounds(Bundle):
    """By the node that each leg leaves."""

    added: Singles
    # From the order to the leg's end
    onward_s: Singles
    onward_cost: Singles


class Insertion(NamedTuple):
    cost: float
    after: int  # a node
    way_in: int
    way_out: int


@kernel
def _bound_legs(routes: Routes, bounds: Bounds, order: int, legs: int) -> None:
    problem, node = routes.problem, routes.problem.nodes[order]
    times_s, costs = problem.single_times_s[order], problem.single_costs[order]
    following, onward_s, onward_cost = routes.following, bounds.onward_s, bounds.onward_cost
    for leg in range(legs):
        end = unsigned(following[leg])
        onward_s[leg], onward_cost[leg] = times_s[end], costs[end]
    opens_s, closes_s, service_s = (
        single(node.earliest_s),
        single(node.latest_s),
        single(node.service_s),
    )
    weight_kg, room_kg = single(node.weight_kg), single(problem.payload_kg - node.weight_kg)
    warp_price, overload_price = single(routes.warp_price), single(routes.overload_price)
    leaving_s, latest_s, loads_kg, savings = (
        routes.leaving_s,
        routes.latest_s,
        routes.load_kg,
        routes.saving,
    )
    added = bounds.added
    for leg in range(legs):
        arrival_s = leaving_s[leg] + times_s[leg]
        next_s = min(max(arrival_s, opens_s), closes_s) + service_s + onward_s[leg]
        warp_s = max(arrival_s - closes_s, _ZERO) + max(next_s - latest_s[leg], _ZERO)
        overload_kg = min(max(loads_kg[leg] - room_kg, _ZERO), weight_kg)
        cost = costs[leg] + onward_cost[leg] - savings[leg]
        added[leg] = cost + warp_price * warp_s + overload_price * overload_kg


@inline_kernel
def _price_ways_out(
    routes: Routes, served: Progress, order: int, after: int, way_in: int, best: Insertion
) -> Insertion:
    """`served.cost` has all that the insertion adds and saves up to the order."""
    problem, ways, end = routes.problem, routes.ways, routes.following[unsigned(after)]
    rest, way_out, start, stop = remainder_after(routes, after), DIRECT, 0, 0
    fixed = served.cost + penalty(
        routes, served.warp_s + rest.warp_s, served.lack_wh + rest.lack_wh
    )
    while True:
        arrival = arrive(ways, served, order, end, way_out)
        if fixed + arrival.cost - served.cost >= best.cost:
            return best
        warp_s, lack_wh = joined(problem, arrival, rest)
        cost = arrival.cost + penalty(routes, warp_s, lack_wh)
        if cost < best.cost:
            best = Insertion(cost, after, way_in, way_out)
        if way_out == DIRECT:
            if lack_wh + warp_s == 0:
                return best
            start, stop = ways_between(ways, order, end)
        way_out = max(way_out + 1, start)
        if way_out >= stop:
            return best


@kernel
def _price_in_full(
    routes: Routes, bounds: Bounds, order: int, after: int, best: Insertion
) -> Insertion:
    problem, ways, at = routes.problem, routes.ways, unsigned(after)
    left, rest = progress_at(routes, after), remainder_after(routes, after)
    weight_kg = problem.nodes[order].weight_kg
    overload_kg = min(max(routes.load_kg[at] + weight_kg - problem.payload_kg, 0.0), weight_kg)
    cost = routes.overload_price * overload_kg - routes.saving[at]
    cost -= penalty(routes, rest.warp_s, rest.lack_wh)
    left = Progress(left.time_s, left.used_wh, cost, 0.0, 0.0)
    direct_cost = problem.single_costs[order, at]
    way_in, start, stop = DIRECT, 0, 0
    while True:
        served = serve(problem, arrive(ways, left, after, order, way_in), order)
        best = _price_ways_out(routes, served, order, after, way_in, best)
        if way_in == DIRECT:
            start, stop = ways_between(ways, after, order)
        way_in = max(way_in + 1, start)
        if (
            way_in >= stop
            or bounds.added[at] + way_at(ways, way_in).cost - direct_cost >= best.cost
        ):
            return best


@kernel
def _cheapest(routes: Routes, bounds: Bounds, order: int, most_cost: float) -> Insertion:
    legs, added = routes.problem.orders + routes.open_count, bounds.added
    _bound_legs(routes, bounds, order, legs)
    least, lowest = most_cost, NONE
    for leg in range(legs):
        if added[leg] < least:
            if uniform(routes.rng) < _SKIP_RATE:
                added[leg] = math.inf
            else:
                least, lowest = added[leg], leg
    if lowest == NONE or not routes.problem.has_battery:
        return Insertion(least, lowest, DIRECT, DIRECT)
    best = _price_in_full(routes, bounds, order, lowest, Insertion(most_cost, NONE, DIRECT, DIRECT))
    for leg in range(legs):
        if added[leg] < best.cost and leg != lowest:
            best = _price_in_full(routes, bounds, order, leg, best)
    return best


@shared_kernel
def insert(routes: Routes, bounds: Bounds, order: int, most_cost: float) -> bool:
    """Gives whether the order had a place that adds less than `most_cost`."""
    best = _cheapest(routes, bounds, order, most_cost)
    if best.after == NONE:
        return False
    index = routes.route_of[best.after]
    note_change(routes, index)
    route, nodes = routes.routes[index], routes.nodes[index]
    nodes[route.length], position = nodes[0], route.length - 2
    while nodes[unsigned(position)] != best.after:
        nodes[unsigned(position + 1)] = nodes[unsigned(position)]
        position -= 1
    nodes[position + 1] = order
    routes.way_of[best.after], routes.way_of[order] = best.way_in, best.way_out
    route.length += 1
    time_route(routes, index)
    return True
