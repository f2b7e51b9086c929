"""One change to a solution: remove strings of orders near one another, and insert them again."""

import math

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ..common.rng import below, uniform
from .editing import remove_marked
from .insertion import insert
from .legs import least_leg
from .sites import tidy
from .state import Routes, add_pending, node_at

_SPLIT_STRINGS = 0.3  # the share of strings that spare some stops in their middle


@kernel
def _random_position(routes: Routes, vehicle: int) -> tuple[int, int]:
    """On that route if it has any trip, or else on any. The vehicle is NONE if all are empty."""
    if vehicle != NONE and routes.routes[vehicle].length > 1:
        return vehicle, 1 + below(routes.rng, routes.routes[vehicle].length - 1)
    total = 0
    for route in routes.routes:
        total += route.length - 1
    at = below(routes.rng, total)
    for other in range(len(routes.routes)):
        if at < routes.routes[other].length - 1:
            return other, at + 1
        at -= routes.routes[other].length - 1
    return NONE, NONE


@kernel
def _find_nearest(routes: Routes, by: int, place: int, time_s: float) -> None:
    """Note each route's stop that is nearest to a place and a time, and how near it is."""
    time_weight = uniform(routes.rng) ** 2
    for vehicle in range(len(routes.routes)):
        routes.keys[vehicle] = math.inf
        for at in range(1, routes.routes[vehicle].length):
            visit = routes.visits[vehicle, at]
            apart_s = time_weight * abs(node_at(routes, vehicle, at).served_s - time_s)
            if apart_s < routes.keys[vehicle] and routes.world.visits[visit].order != NONE:
                apart_s += least_leg(routes.legs, by, place, visit).time_s
                if apart_s < routes.keys[vehicle]:
                    routes.keys[vehicle], routes.nearest[vehicle] = apart_s, at


@kernel
def _remove_string(routes: Routes, vehicle: int, longest: int) -> None:
    """Some stops round the route's nearest one, and the other stops of their orders."""
    rng, stops = routes.rng, routes.routes[vehicle].length - 1
    length, spared = 1 + below(rng, min(longest, stops)), 0
    if length > 1 and uniform(rng) < _SPLIT_STRINGS:
        spared = below(rng, min(longest, stops - length) + 1)
    span, gap = length + spared, 1 + below(rng, length - 1)
    first = min(max(routes.nearest[vehicle] - below(rng, span), 1), stops + 1 - span)
    for offset in range(span):
        order = routes.world.visits[routes.visits[vehicle, first + offset]].order
        if order != NONE and not gap <= offset < gap + spared and not routes.is_removed[order]:
            routes.is_removed[order] = True
            add_pending(routes, order)
    remove_marked(routes, vehicle)
    if routes.has_site_choices:
        tidy(routes, vehicle)


@shared_kernel
def ruin(routes: Routes, around: int, most_removed: int, longest: int) -> None:
    """Remove strings near a stop of the vehicle `around`, or near any stop if that is NONE."""
    by, at = _random_position(routes, around)
    if by == NONE:
        return
    place, time_s = routes.visits[by, at], node_at(routes, by, at).served_s
    if routes.world.visits[place].order == NONE:
        place = routes.visits[by, max(at - 1, 1)]
    _find_nearest(routes, by, place, time_s)
    wanted = routes.pending_count + 1 + below(routes.rng, most_removed)
    while routes.pending_count < wanted:
        vehicle = 0
        for other in range(len(routes.routes)):
            vehicle = other if routes.keys[other] < routes.keys[vehicle] else vehicle
        if routes.keys[vehicle] == math.inf:
            return
        routes.keys[vehicle] = math.inf
        _remove_string(routes, vehicle, longest)


@kernel
def _sort_key(routes: Routes, index: int, rule: int) -> float:
    world, order = routes.world, routes.world.orders[index]
    origin = world.vehicles[0].home if order.pickup == NONE else order.pickup
    if rule == 0:
        return -order.weight_kg
    if rule == 1:
        return -least_leg(routes.legs, 0, origin, index).time_s
    if rule == 2:
        return min(order.due_s, order.latest_s, order.origin_latest_s)
    if rule == 3:
        return -max(order.ready_s, order.earliest_s)
    if rule == 4:
        return -order.unserved_penalty - order.priority
    return 0.0


@kernel
def _sort_pending(routes: Routes, first: int) -> None:
    """From position `first` on, by a rule drawn at random. The first to be inserted comes last."""
    rule, pending = below(routes.rng, 9), routes.pending
    for at in range(first + 1, routes.pending_count):
        other = first + below(routes.rng, at - first + 1)
        pending[at], pending[other] = pending[other], pending[at]
    for at in range(first, routes.pending_count):
        order = pending[at]
        routes.keys[order] = _sort_key(routes, order, rule)
        while at > first and routes.keys[pending[at - 1]] < routes.keys[order]:
            pending[at], at = pending[at - 1], at - 1
        pending[at] = order


@shared_kernel
def recreate(routes: Routes, most_retried: int, most_left: int) -> bool:
    """Insert the orders just removed, and up to `most_retried` that were pending before.

    Gives up, with False, as soon as more than `most_left` orders would stay pending.
    """
    pending, untried = routes.pending, routes.kept_pending_count
    for _ in range(min(untried, most_retried)):
        other, untried = below(routes.rng, untried), untried - 1
        pending[untried], pending[other] = pending[other], pending[untried]
    _sort_pending(routes, untried)
    # Those that fit nowhere gather after the untried ones.
    while routes.pending_count > untried:
        routes.pending_count -= 1
        order = pending[routes.pending_count]
        if not insert(routes, order):
            for at in range(routes.pending_count, untried, -1):
                pending[at] = pending[at - 1]
            pending[untried], untried = order, untried + 1
            routes.pending_count += 1
            if untried > most_left:
                return False
    return True
