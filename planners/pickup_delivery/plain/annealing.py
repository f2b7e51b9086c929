"""Simulated annealing over ruin and recreate, with a price on time warp."""

import math

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import IntGrid, Ints, ints
from ....sim.jit.struct import Bundle
from ....sim.state.world import TOLERANCE
from ...common.rng import below, shuffle, uniform
from ...common.route_pool import Pool, add_route
from ...common.strings import sort_by_key
from .insertion import Prices, insert, new_prices
from .routes import Routes, keep, penalised_cost, undo
from .ruin import Ruin, exchange_tails, remove_strings

_TAILS_RATE = 0.2  # the probability that a ruin exchanges tails
_FOCUS_RATE = 0.2  # that it starts on a route with time warp
_SORTING_RULES = 10  # Those beyond the five in `_sort_key` leave the orders shuffled.


class Annealer(Bundle):
    routes: Routes
    ruin: Ruin
    pool: Pool
    prices: Prices
    best_tasks: IntGrid  # by route
    best_lengths: Ints
    best_cost: float  # infinite until some routes keep every window
    temperature: float


def new_annealer(routes: Routes, ruin: Ruin, pool: Pool) -> Annealer:
    problem = routes.problem
    return Annealer(
        routes=routes,
        ruin=ruin,
        pool=pool,
        prices=new_prices(problem),
        best_tasks=np.zeros((problem.vehicles, len(problem.tasks)), np.int64),
        best_lengths=ints(problem.vehicles),
        best_cost=math.inf,
    )


@kernel
def _sort_key(routes: Routes, order: int, rule: int) -> float:
    problem = routes.problem
    pickup, delivery = problem.tasks[problem.orders + order], problem.tasks[order]
    depot = problem.times_s[2 * problem.orders]
    if rule == 0:
        return -float(problem.times_s[problem.orders + order, order])
    if rule == 1:
        return -float(depot[order] + depot[problem.orders + order])
    if rule == 2:
        return pickup.earliest_s
    if rule == 3:
        return -delivery.latest_s
    if rule == 4:
        return delivery.latest_s - pickup.earliest_s
    return 0.0


@kernel
def _sort_removed(routes: Routes, ruin: Ruin) -> None:
    """By a rule drawn at random."""
    rule, removed = below(routes.rng, _SORTING_RULES), ruin.removed[: ruin.removed_count]
    shuffle(routes.rng, removed)
    for order in removed:
        ruin.is_removed[order], ruin.keys[order] = False, _sort_key(routes, order, rule)
    sort_by_key(removed, ruin.keys)


@kernel
def _try_change(annealer: Annealer) -> bool:
    """Gives whether the routes are whole again, and good enough to accept."""
    routes, ruin, rng = annealer.routes, annealer.ruin, annealer.routes.rng
    threshold = penalised_cost(routes) - annealer.temperature * math.log(uniform(rng))
    seed, ruin.removed_count = below(rng, 2 * routes.problem.orders), 0
    if routes.warp_s > TOLERANCE and uniform(rng) < _FOCUS_RATE:
        while routes.routes[routes.route_of[seed]].warp_s <= 0:
            seed = below(rng, 2 * routes.problem.orders)
    if uniform(rng) < _TAILS_RATE:
        exchange_tails(routes, ruin, seed)
    else:
        remove_strings(routes, ruin, seed)
    _sort_removed(routes, ruin)
    for order in ruin.removed[: ruin.removed_count]:
        if not insert(routes, annealer.prices, order, threshold - penalised_cost(routes)):
            return False
    return penalised_cost(routes) < threshold


@kernel
def accept(annealer: Annealer) -> None:
    routes = annealer.routes
    for index in routes.changed[: routes.changed_count]:
        route = routes.routes[index]
        if route.warp_s <= TOLERANCE and route.length > 2:
            tasks = routes.tasks[index, 1 : route.length - 1]
            add_route(annealer.pool, tasks, route.cost, penalised_cost(routes))
    keep(routes)
    if routes.warp_s <= TOLERANCE and routes.cost < annealer.best_cost:
        annealer.best_cost = routes.cost
        for index in range(len(routes.routes)):
            stops = routes.tasks[index]
            annealer.best_lengths[index] = routes.routes[index].length - 2
            for position in range(annealer.best_lengths[index]):
                annealer.best_tasks[index, position] = stops[position + 1]


@kernel
def anneal(annealer: Annealer, iterations: int) -> float:
    """Gives the share of the iterations after which the routes kept every window."""
    feasible = 0
    for _ in range(iterations):
        if _try_change(annealer):
            accept(annealer)
        else:
            undo(annealer.routes)
        feasible += annealer.routes.warp_s <= TOLERANCE
    return feasible / iterations
