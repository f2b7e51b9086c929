"""The state and the steps that the inner searches share."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, IntGrid, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ..common.rng import Rng, new_rng, shuffle
from ..common.sequences import copy_row, relocate, reverse
from .moves import repair_load
from .pricing import Pricer, has_capacity, hashed, price

# The warm starts. Member 0 has the first trip and then the second.
_SECOND_FIRST, _BY_DEADLINE, _FIRST_REVERSED, _SECOND_REVERSED = 1, 2, 3, 4
_WARM_STARTS = 5


class InnerSearch(Bundle):
    """A population of tours over the orders of the two trips that are being merged."""

    pricer: Pricer
    rng: Rng
    seed: np.uint64
    iterations: int
    warm_start: bool
    # The current merge. Only the first `count` entries of each tour are in use.
    orders: Ints  # the first trip, then the second
    count: int
    joint: int  # where the second starts
    best: Ints
    best_cost: float
    # By member of the population
    tours: IntGrid  # its current tour
    memories: IntGrid  # its best tour
    costs: Floats  # of its memory


def new_inner_search(
    pricer: Pricer, iterations: int, population: int, warm_start: bool, seed: int, run: int
) -> InnerSearch:
    orders, rng = len(pricer.router.world.orders), new_rng(seed, run)
    return InnerSearch(
        pricer=pricer,
        rng=rng,
        seed=rng.counter,
        iterations=iterations,
        warm_start=warm_start,
        orders=ints(orders),
        best=ints(orders),
        tours=np.zeros((population, orders), np.int64),
        memories=np.zeros((population, orders), np.int64),
        costs=floats(population),
    )


@kernel
def begin_merge(search: InnerSearch, first: Ints, second: Ints) -> bool:
    """Set up the merge of two trips. Return whether one drone has room for both.

    The random stream is seeded by the orders, so searching the same pair again gives the same tour.
    """
    search.joint = len(first)
    search.count = len(first) + len(second)
    search.best_cost = math.inf
    orders = search.orders[: search.count]
    copy_row(first, orders[: len(first)])
    copy_row(second, orders[len(first) :])
    search.rng.counter = hashed(search.seed, orders)
    return has_capacity(search.pricer, orders)


@kernel
def evaluate_tour(search: InnerSearch, tour: Ints, to_beat: float) -> float:
    """Repair a tour's load, keep it if it is the best so far, and return its `price`."""
    repair_load(search.pricer, tour)
    cost = price(search.pricer, tour, to_beat)
    if cost < search.best_cost:
        search.best_cost = cost
        copy_row(tour, search.best[: search.count])
    return cost


@kernel
def remember_if_better(search: InnerSearch, member: int) -> None:
    tour = search.tours[member, : search.count]
    cost = evaluate_tour(search, tour, search.costs[member])
    if cost < search.costs[member]:
        search.costs[member] = cost
        copy_row(tour, search.memories[member, : search.count])


@kernel
def populate(search: InnerSearch) -> None:
    """Random tours, as in the paper. A warm start makes the first few from the two trips."""
    for member in range(len(search.tours)):
        tour = search.tours[member, : search.count]
        copy_row(search.orders, tour)
        if search.warm_start and member < _WARM_STARTS:
            _join(search, tour, member)
        else:
            shuffle(search.rng, tour)
        copy_row(tour, search.memories[member, : search.count])
        search.costs[member] = math.inf
        remember_if_better(search, member)


@kernel
def _join(search: InnerSearch, tour: Ints, way: int) -> None:
    """Rearrange the two trips, which `tour` holds end to end, in one of the warm starts' ways."""
    orders = search.pricer.router.world.orders
    if way == _SECOND_FIRST:
        for position in range(len(tour)):
            tour[position] = search.orders[(search.joint + position) % len(tour)]
    elif way == _BY_DEADLINE:
        for origin in range(1, len(tour)):
            position, latest_s = origin, orders[tour[origin]].latest_s
            while position > 0 and orders[tour[position - 1]].latest_s > latest_s:
                position -= 1
            relocate(tour, origin, position)
    elif way == _FIRST_REVERSED:
        reverse(tour[: search.joint])
    elif way == _SECOND_REVERSED:
        reverse(tour[search.joint :])
