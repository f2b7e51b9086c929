"""The feasible routes that a search has seen: for each set of orders, the cheapest."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints, Row, Table, ints
from ...sim.jit.struct import Bundle
from ...sim.uncertainty.variates import mix

_SLOTS = 1 << 18
_MOST_TASKS = 4_000_000  # of all routes


class PooledRoute(Row):
    key: np.uint64  # of its set of orders
    cost: float
    solution_cost: float  # of the best solution that it was made for
    first: int  # in `Pool.tasks`
    length: int  # zero in an empty slot


class Pool(Bundle):
    slots: Table[PooledRoute]  # a hash table
    count: int
    tasks: Ints
    task_count: int


def new_pool() -> Pool:
    return Pool(slots=PooledRoute.table(_SLOTS), tasks=ints(_MOST_TASKS))


@kernel
def add_route(pool: Pool, tasks: Ints, cost: float, solution_cost: float) -> None:
    key = np.uint64(0)
    for task in tasks:
        key += mix(np.uint64(task + 1))
    slot = np.int64(key % np.uint64(_SLOTS))
    while pool.slots[slot].length > 0 and pool.slots[slot].key != key:
        slot = (slot + 1) % _SLOTS
    pooled = pool.slots[slot]
    if pooled.length == 0:
        if 2 * pool.count > _SLOTS or pool.task_count + len(tasks) > len(pool.tasks):
            return
        pooled.key, pooled.first, pooled.length = key, pool.task_count, len(tasks)
        pooled.cost = pooled.solution_cost = np.inf
        pool.count += 1
        pool.task_count += pooled.length
    pooled.solution_cost = min(pooled.solution_cost, solution_cost)
    if cost < pooled.cost:
        pooled.cost = cost
        for position in range(pooled.length):
            pool.tasks[pooled.first + position] = tasks[position]
