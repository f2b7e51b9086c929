"""Takes orders off the routes: strings of stops, or those that an exchange of tails splits."""

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Floats, IntGrid, Ints, floats, ints
from ....sim.jit.struct import Bundle
from ...common.rng import below, uniform
from ...common.strings import partner_of, position_of, string_lengths, string_start
from .problem import Problem
from .routes import Routes, set_route

_MOST_REMOVED = 12  # orders, after which no further string is taken
_SPLIT_RATE = 0.6  # the probability that a string spares some stops in its middle
_CUT_BY_TIME_RATE = 0.5  # that it is cut at the seed's time, and not at that task
_CLEARED = 3  # fewer than this many stops are removed on each side of a cut


class Ruin(Bundle):
    neighbours: IntGrid  # by task, the tasks from the nearest on
    removed: Ints  # orders
    removed_count: int
    is_removed: Ints  # by order
    keys: Floats  # by order
    # The tasks of the one or two routes that are being rebuilt
    first: Ints
    second: Ints


def new_ruin(problem: Problem) -> Ruin:
    count = 2 * problem.orders
    times_s = problem.times_s[:count, :count]
    apart_s = np.minimum(times_s, times_s.T)
    np.fill_diagonal(apart_s, -1)
    return Ruin(
        neighbours=np.argsort(apart_s, axis=1, kind="stable"),
        removed=ints(problem.orders),
        is_removed=ints(problem.orders),
        keys=floats(problem.orders),
        first=ints(count + 1),
        second=ints(count + 1),
    )


@kernel
def _order_of(ruin: Ruin, task: int) -> int:
    return task - len(ruin.removed) * (task >= len(ruin.removed))


@kernel
def _mark(routes: Routes, ruin: Ruin, task: int) -> None:
    order = _order_of(ruin, task)
    if not ruin.is_removed[order]:
        ruin.is_removed[order], ruin.removed[ruin.removed_count] = True, order
        ruin.removed_count += 1
        routes.load_kg[order] = routes.load_kg[len(ruin.removed) + order] = np.inf


@kernel
def _is_marked(ruin: Ruin, task: int) -> bool:
    return bool(ruin.is_removed[np.uint64(_order_of(ruin, task))])


@kernel
def _append_unmarked(
    routes: Routes, ruin: Ruin, route: int, first: int, stop: int, tasks: Ints, count: int
) -> int:
    """Put those at positions `first` to `stop - 1` after `count` others. Gives the new count."""
    stops = routes.tasks[route]
    for position in range(first, stop):
        tasks[np.uint64(count)] = stops[np.uint64(position)]
        count += not _is_marked(ruin, stops[np.uint64(position)])
    return count


@kernel
def _remove_string(routes: Routes, ruin: Ruin, task: int) -> None:
    """Some stops round a task, and the other stops of their orders."""
    rng, route = routes.rng, routes.route_of[task]
    stops, count = routes.tasks[route], routes.routes[route].length - 2
    length, spared = string_lengths(rng, count, _SPLIT_RATE)
    span, gap = length + spared, 1 + below(rng, length - 1)
    first = string_start(rng, position_of(stops, task), span, count)
    for offset in range(span):
        if not gap <= offset < gap + spared:
            _mark(routes, ruin, stops[first + offset])
    count = _append_unmarked(routes, ruin, route, 1, count + 1, ruin.first, 0)
    set_route(routes, route, ruin.first[:count])


@kernel
def remove_strings(routes: Routes, ruin: Ruin, seed: int) -> None:
    """From the routes nearest to a task, one string each."""
    wanted = ruin.removed_count + 1 + below(routes.rng, _MOST_REMOVED)
    for task in ruin.neighbours[seed]:
        if not _is_marked(ruin, task) and not routes.routes[routes.route_of[task]].is_changed:
            _remove_string(routes, ruin, task)
            if ruin.removed_count >= wanted or routes.changed_count == len(routes.routes):
                return


@kernel
def _mark_aboard(routes: Routes, ruin: Ruin, route: int, cut: int) -> None:
    """The orders that are picked up before the position `cut`, and delivered from it on."""
    stops, orders = routes.tasks[route], routes.problem.orders
    for position in range(1, routes.routes[route].length - 1):
        task = stops[position]
        if task >= orders:
            ruin.keys[task - orders] = position
        elif ruin.keys[task] < cut <= position:
            _mark(routes, ruin, task)


@kernel
def _mark_near(routes: Routes, ruin: Ruin, route: int, cut: int) -> None:
    first = max(cut - below(routes.rng, _CLEARED), 1)
    stop = min(cut + below(routes.rng, _CLEARED), routes.routes[route].length - 1)
    for position in range(first, stop):
        _mark(routes, ruin, routes.tasks[route, position])


@kernel
def _position_at(routes: Routes, route: int, time_s: float) -> int:
    """Of the first stop that starts at or after a time."""
    stops, position = routes.tasks[route], 1
    while position < routes.routes[route].length - 1 and routes.start_s[stops[position]] < time_s:
        position += 1
    return position


@kernel
def exchange_tails(routes: Routes, ruin: Ruin, seed: int) -> None:
    """Go on from a task with the rest of a nearby route, which gets the rest of this one."""
    partner = partner_of(routes.rng, ruin.neighbours[seed], routes.route_of, seed)
    if partner == NONE:
        return
    one, other = routes.route_of[seed], routes.route_of[partner]
    cut = position_of(routes.tasks[one], seed) + 1
    other_cut = position_of(routes.tasks[other], partner)
    if uniform(routes.rng) < _CUT_BY_TIME_RATE:
        other_cut = _position_at(routes, other, routes.start_s[seed])
    end, other_end = routes.routes[one].length - 1, routes.routes[other].length - 1
    _mark_aboard(routes, ruin, one, cut)
    _mark_aboard(routes, ruin, other, other_cut)
    _mark_near(routes, ruin, one, cut)
    _mark_near(routes, ruin, other, other_cut)
    count = _append_unmarked(routes, ruin, one, 1, cut, ruin.first, 0)
    count = _append_unmarked(routes, ruin, other, other_cut, other_end, ruin.first, count)
    other_count = _append_unmarked(routes, ruin, other, 1, other_cut, ruin.second, 0)
    other_count = _append_unmarked(routes, ruin, one, cut, end, ruin.second, other_count)
    set_route(routes, one, ruin.first[:count])
    set_route(routes, other, ruin.second[:other_count])
