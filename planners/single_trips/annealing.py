"""Simulated annealing over ruin and recreate, with a price on each limit that is broken."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import TOLERANCE
from ..common.rng import below, shuffle, uniform
from ..common.route_pool import Pool, add_route, new_pool
from ..common.strings import sort_by_key
from .insertion import Bounds, insert
from .labelling import Labels, choose_stations, new_labels
from .routes import Routes, is_feasible, keep, penalised_cost, penalty, time_route, undo
from .ruin import Ruin, exchange_tails, new_ruin, remove_strings

_TAILS_RATE = 0.15  # the probability that a ruin exchanges tails
_FOCUS_RATE = 0.2  # that it starts on an infeasible route
_SORTING_RULES = 10  # Those beyond the six in `_sort_key` leave the orders shuffled.


class Annealer(Bundle):
    routes: Routes
    ruin: Ruin
    bounds: Bounds
    labels: Labels
    pool: Pool
    temperature: float
    has_stations: bool
    margin: float  # by which better stations might yet lower a trial's cost
    # The best feasible routes, by node
    best_following: Ints
    best_ways: Ints
    best_cost: float  # infinite until there are some
    # The iterations that ended with each limit broken, since Python last set these to 0
    warping: int
    lacking: int
    overloaded: int


def new_annealer(routes: Routes) -> Annealer:
    problem, count = routes.problem, len(routes.problem.nodes)
    return Annealer(
        routes=routes,
        ruin=new_ruin(problem),
        bounds=Bounds(**{name: np.zeros(count, np.float32) for name in Bounds.__annotations__}),
        labels=new_labels(problem),
        pool=new_pool(),
        has_stations=len(problem.places) > problem.orders + 1,
        best_following=ints(count),
        best_ways=ints(count),
        best_cost=math.inf,
    )


@kernel
def _sort_key(routes: Routes, order: int, rule: int) -> float:
    problem, node = routes.problem, routes.problem.nodes[order]
    if rule <= 1:
        return -float(problem.times_s[problem.orders, order])
    if rule == 2:
        return -node.weight_kg
    if rule == 3:
        return node.earliest_s
    if rule == 4:
        return -node.latest_s
    if rule == 5:
        return node.latest_s - node.earliest_s
    return 0.0


@kernel
def _sort_removed(routes: Routes, ruin: Ruin) -> None:
    """By a rule drawn at random."""
    rule, removed = below(routes.rng, _SORTING_RULES), ruin.removed[: ruin.removed_count]
    shuffle(routes.rng, removed)
    for order in removed:
        ruin.keys[order] = _sort_key(routes, order, rule)
    sort_by_key(removed, ruin.keys)


@kernel
def _is_as_kept(routes: Routes, index: int) -> bool:
    nodes, kept = routes.nodes[index], routes.kept_nodes[index]
    for position in range(routes.routes[index].length):
        node = nodes[position]
        if node != kept[position] or routes.way_of[node] != routes.kept_ways[node]:
            return False
    return True


@kernel
def _improve_stations(annealer: Annealer) -> None:
    routes = annealer.routes
    for index in routes.changed[: routes.changed_count]:
        if not _is_as_kept(routes, index):
            route = routes.routes[index]
            cost = route.cost + penalty(routes, route.warp_s, route.lack_wh)
            choose_stations(routes, annealer.labels, index, cost - TOLERANCE)


@kernel
def _try_change(annealer: Annealer) -> bool:
    """Gives whether the routes are whole again, and good enough to accept."""
    routes, ruin, rng = annealer.routes, annealer.ruin, annealer.routes.rng
    threshold = penalised_cost(routes) - annealer.temperature * math.log(uniform(rng))
    seed, ruin.removed_count = below(rng, routes.problem.orders), 0
    if not is_feasible(routes) and uniform(rng) < _FOCUS_RATE:
        for _ in range(routes.open_count):
            if is_feasible(routes.routes[routes.route_of[seed]]):
                seed = below(rng, routes.problem.orders)
    if uniform(rng) < _TAILS_RATE:
        exchange_tails(routes, ruin, seed)
    else:
        remove_strings(routes, ruin, seed)
    _sort_removed(routes, ruin)
    cutoff = threshold + annealer.margin
    for order in ruin.removed[: ruin.removed_count]:
        if not insert(routes, annealer.bounds, order, cutoff - penalised_cost(routes)):
            return False
    if annealer.has_stations and penalised_cost(routes) < cutoff:
        _improve_stations(annealer)
    return penalised_cost(routes) < threshold


@kernel
def accept(annealer: Annealer) -> None:
    routes = annealer.routes
    for index in routes.changed[: routes.changed_count]:
        route = routes.routes[index]
        if is_feasible(route) and route.length > 2:
            orders = routes.nodes[index, 1 : route.length - 1]
            add_route(annealer.pool, orders, route.cost, penalised_cost(routes))
    keep(routes)
    if is_feasible(routes) and routes.cost < annealer.best_cost:
        annealer.best_cost = routes.cost
        for node in range(len(routes.following)):
            annealer.best_following[node] = routes.following[node]
            annealer.best_ways[node] = routes.way_of[node]


@kernel
def anneal(annealer: Annealer, iterations: int) -> None:
    routes = annealer.routes
    for index in range(routes.open_count):
        if not is_feasible(routes.routes[index]):
            time_route(routes, index)  # The prices may have changed.
    for _ in range(iterations):
        if _try_change(annealer):
            accept(annealer)
        else:
            undo(routes)
        annealer.warping += routes.warp_s > TOLERANCE
        annealer.lacking += routes.lack_wh > TOLERANCE
        annealer.overloaded += routes.overload_kg > TOLERANCE
