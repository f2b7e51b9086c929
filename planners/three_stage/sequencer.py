"""What the inner searches share. Each finds a cheap sequence for the orders of two trips."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, IntGrid, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ..common.rng import Rng, new_rng, shuffle
from ..common.sequences import copy_row, relocate, reverse
from .pricing import Pricer, hashed, may_share, price
from .tours import mend_load

_WARM_STARTS = 5


class Sequencer(Bundle):
    pricer: Pricer
    rng: Rng
    seed: np.uint64
    iterations: int
    warm_start: bool
    # The merge in hand
    orders: Ints  # the first trip, then the second
    count: int
    joint: int  # where the second starts
    best: Ints
    best_cost: float
    # By member of the population
    tours: IntGrid
    memories: IntGrid  # its best tour
    costs: Floats  # of its memory


def new_sequencer(
    pricer: Pricer, iterations: int, population: int, warm_start: bool, seed: int, run: int
) -> Sequencer:
    orders, rng = len(pricer.router.world.orders), new_rng(seed, run)
    return Sequencer(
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
def begin(search: Sequencer, first: Ints, second: Ints) -> bool:
    """Take up two trips, if one drone has room for both. The same two always get the same luck."""
    search.joint, search.count, search.best_cost = len(first), len(first) + len(second), math.inf
    orders = search.orders[: search.count]
    copy_row(first, orders[: len(first)])
    copy_row(second, orders[len(first) :])
    search.rng.counter = hashed(search.seed, orders)
    return may_share(search.pricer, orders)


@kernel
def tried(search: Sequencer, tour: Ints, to_beat: float) -> float:
    """Mend a tour's load, and give its price. The best of all is kept."""
    mend_load(search.pricer, tour)
    cost = price(search.pricer, tour, to_beat)
    if cost < search.best_cost:
        search.best_cost = cost
        copy_row(tour, search.best[: search.count])
    return cost


@kernel
def remember_if_better(search: Sequencer, member: int) -> None:
    tour = search.tours[member, : search.count]
    cost = tried(search, tour, search.costs[member])
    if cost < search.costs[member]:
        search.costs[member] = cost
        copy_row(tour, search.memories[member, : search.count])


@kernel
def populate(search: Sequencer) -> None:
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
def _join(search: Sequencer, tour: Ints, way: int) -> None:
    """Either trip first; by deadline; or with one trip flown backwards."""
    orders = search.pricer.router.world.orders
    if way == 1:
        for position in range(len(tour)):
            tour[position] = search.orders[(search.joint + position) % len(tour)]
    elif way == 2:
        for origin in range(1, len(tour)):
            position, latest_s = origin, orders[tour[origin]].latest_s
            while position > 0 and orders[tour[position - 1]].latest_s > latest_s:
                position -= 1
            relocate(tour, origin, position)
    elif way > 2:
        reverse(tour[: search.joint] if way == 3 else tour[search.joint :])
