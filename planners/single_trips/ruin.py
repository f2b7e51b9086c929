"""Takes strings of orders off the routes, or exchanges the tails of two routes."""

import math

import numpy as np
from numpy import uint64 as unsigned

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats, IntGrid, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ..common.rng import below, uniform
from ..common.strings import partner_of, position_of, string_lengths, string_start
from .problem import Problem
from .routes import Routes, note_change, time_route
from .ways import DIRECT, ways_between

_MOST_REMOVED = 15  # orders, after which no further string is taken
_SPLIT_RATE = 0.5  # the probability that a string spares some orders in its middle
_KEEP_RATE = 0.8  # that a gap keeps a recharge
_CLEARED = 3  # fewer than this many orders are removed on each side of a cut


class Ruin(Bundle):
    neighbours: IntGrid  # by order, the orders from the nearest on
    removed: Ints
    removed_count: int
    keys: Floats  # by order, for sorting those
    tail: Ints


def new_ruin(problem: Problem) -> Ruin:
    apart_s = problem.times_s[: problem.orders, : problem.orders] - np.eye(problem.orders)
    return Ruin(
        neighbours=np.argsort(apart_s, axis=1, kind="stable"),
        removed=ints(problem.orders),
        keys=floats(problem.orders),
        tail=ints(problem.orders + 2),
    )


@kernel
def _rejoin(routes: Routes, node: int, following: int, recharges: bool) -> None:
    """Give a new leg a way: through the handiest station, if it replaces legs that had one."""
    routes.way_of[node] = DIRECT
    if recharges and uniform(routes.rng) < _KEEP_RATE:
        start, stop = ways_between(routes.ways, node, following)
        if start < stop:
            routes.way_of[node] = start


@kernel
def _remove(routes: Routes, ruin: Ruin, index: int, first: int, stop: int) -> None:
    """The orders at positions `first` to `stop - 1`. The route must then be timed."""
    route, nodes = routes.routes[index], routes.nodes[index]
    recharges = routes.way_of[nodes[first - 1]] != DIRECT
    for order in nodes[first:stop]:
        recharges |= routes.way_of[order] != DIRECT
        routes.saving[order] = -math.inf
        ruin.removed[ruin.removed_count] = order
        ruin.removed_count += 1
    for position in range(stop, route.length):
        nodes[unsigned(position - stop + first)] = nodes[unsigned(position)]
    route.length -= stop - first
    _rejoin(routes, nodes[first - 1], nodes[first], recharges)


@kernel
def _remove_string(routes: Routes, ruin: Ruin, order: int) -> None:
    rng, index = routes.rng, routes.route_of[order]
    count = routes.routes[index].length - 2
    length, spared = string_lengths(rng, count, _SPLIT_RATE)
    span = length + spared
    first = string_start(rng, position_of(routes.nodes[index], order), span, count)
    note_change(routes, index)
    if spared > 0:
        before_gap = 1 + below(rng, length - 1)
        _remove(routes, ruin, index, first + before_gap + spared, first + span)
        length = before_gap
    _remove(routes, ruin, index, first, first + length)
    time_route(routes, index)


@kernel
def remove_strings(routes: Routes, ruin: Ruin, seed: int) -> None:
    """From the routes nearest to an order, one string each."""
    wanted = ruin.removed_count + 1 + below(routes.rng, _MOST_REMOVED)
    for order in ruin.neighbours[seed]:
        if not routes.routes[routes.route_of[order]].is_changed:
            _remove_string(routes, ruin, order)
            if ruin.removed_count >= wanted or routes.changed_count == len(routes.routes):
                return


@kernel
def _end_with(routes: Routes, index: int, cut: int, orders: Ints) -> None:
    """Put these in place of the route's orders from the position `cut` on."""
    route, nodes = routes.routes[index], routes.nodes[index]
    for offset in range(len(orders)):
        nodes[cut + offset] = orders[offset]
    route.length = cut + len(orders) + 1
    nodes[route.length - 1] = nodes[0]


@kernel
def _clear_round(routes: Routes, ruin: Ruin, index: int, cut: int) -> None:
    first = max(cut - below(routes.rng, _CLEARED), 1)
    stop = min(cut + below(routes.rng, _CLEARED), routes.routes[index].length - 1)
    _remove(routes, ruin, index, first, stop)
    time_route(routes, index)


@kernel
def exchange_tails(routes: Routes, ruin: Ruin, seed: int) -> None:
    """Go on from an order with the rest of a nearby route, which gets the rest of this one."""
    partner = partner_of(routes.rng, ruin.neighbours[seed], routes.route_of, seed)
    if partner == NONE:
        return
    one, other = routes.route_of[seed], routes.route_of[partner]
    cut = position_of(routes.nodes[one], seed) + 1
    other_cut = position_of(routes.nodes[other], partner)
    note_change(routes, one)
    note_change(routes, other)
    tail = ruin.tail[: routes.routes[one].length - 1 - cut]
    for offset in range(len(tail)):
        tail[offset] = routes.nodes[one, cut + offset]
    _end_with(routes, one, cut, routes.nodes[other, other_cut : routes.routes[other].length - 1])
    _end_with(routes, other, other_cut, tail)
    _clear_round(routes, ruin, one, cut)
    _clear_round(routes, ruin, other, other_cut)
