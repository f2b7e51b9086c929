"""The linear relaxation of choosing tours, solved over millions of them by pricing.

Each order is on one chosen tour or is left out, and a kind of drone flies as many tours as it
has drones. A plan costs at least the bound plus the `excess` of any tour in it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, eye_array, hstack

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Ints, floats
from ..budget import Budget
from .tours import Tours

_ADDED = 300  # tours in each round
_SLACK = 1e-7


@dataclass(frozen=True)
class Relaxation:
    bound: float
    excess: Floats  # each tour's reduced cost, above the least of its kind
    used: Ints  # the tours that the linear program came to hold


def fewest_unserved(tours: Tours, budget: Budget) -> Relaxation:
    """Bounds the number of orders that are left out."""
    cheapest = lowest(tours.cost, _ADDED)
    return _relax(tours, floats(len(tours.cost)), 1.0, tours.orders, cheapest, budget)


def least_cost(tours: Tours, unserved: int, used: Ints, budget: Budget) -> Relaxation:
    """Bounds the cost with at most so many left out, which the tours in `used` must allow."""
    return _relax(tours, tours.cost, 0.0, unserved, used, budget)


def lowest(values: Floats, count: int) -> Ints:
    """The rows of the lowest values, in row order."""
    if count >= len(values):
        return np.arange(len(values))
    return np.sort(np.argpartition(values, count)[:count])


@kernel
def _price(stops: Any, kind: Ints, cost: Floats, worth: Floats, out: Floats, least: Floats) -> None:
    """Each tour's cost less its orders' worth, and the least of that for each kind."""
    for tour in range(len(cost)):
        reduced = cost[tour]
        for position in range(stops.shape[1]):
            reduced -= worth[stops[tour, position]]
        out[tour] = reduced
        least[kind[tour]] = min(least[kind[tour]], reduced)


def compile_pricing() -> None:
    nothing = floats(0)
    _price(np.zeros((0, 1), np.int32), np.zeros(0, np.int64), nothing, nothing, nothing, nothing)


def _relax(
    tours: Tours, cost: Floats, leaving_cost: float, unserved: int, used: Ints, budget: Budget
) -> Relaxation:
    drones, reduced = np.array([len(fleet) for fleet in tours.fleets]), floats(len(cost))
    while True:
        value, worth, rent = _restricted(tours, cost, leaving_cost, unserved, used)
        least = floats(len(drones))
        _price(tours.stops, tours.kind, cost, np.append(worth, 0.0), reduced, least)
        # Lagrange's bound holds for any worths, so it does not lean on the solver's tolerance.
        savings = np.sort(np.minimum(leaving_cost - worth, 0.0))[:unserved]
        bound = float(worth.sum() + drones @ least + savings.sum())
        gains = reduced - rent[tours.kind]
        gains[used] = 0.0
        better = np.flatnonzero(gains < -_SLACK)
        if not len(better) or value - bound <= _SLACK or budget.is_over():
            return Relaxation(bound, reduced - least[tours.kind], used)
        used = np.append(used, _best_of_each_kind(tours, better, gains))


def _best_of_each_kind(tours: Tours, better: Ints, gains: Floats) -> Ints:
    kinds = len(tours.fleets)
    groups = np.split(better, np.searchsorted(tours.kind[better], np.arange(1, kinds)))
    return np.concatenate([rows[lowest(gains[rows], _ADDED // kinds + 1)] for rows in groups])


def _restricted(
    tours: Tours, cost: Floats, leaving_cost: float, unserved: int, used: Ints
) -> tuple[float, Floats, Floats]:
    """Solve over these tours alone. Gives the value and the duals of the orders and the kinds."""
    orders, kinds, stops = tours.orders, len(tours.fleets), tours.stops[used]
    columns, positions = np.nonzero(stops < orders)
    covers = csc_array(
        (np.ones(len(columns)), (stops[columns, positions], columns)), (orders, len(used))
    )
    # The columns are the tours, then one for each order that leaves it out.
    limited = np.append(tours.kind[used], np.full(orders, kinds))
    solved = linprog(
        np.append(cost[used], np.full(orders, leaving_cost)),
        A_ub=csc_array((np.ones(len(limited)), (limited, np.arange(len(limited))))),
        b_ub=[*map(len, tours.fleets), unserved + 10 * _SLACK],
        A_eq=hstack([covers, eye_array(orders)]),
        b_eq=np.ones(orders),
    )
    if not solved.success:
        raise RuntimeError(f"The relaxation was not solved: {solved.message}")
    return solved.fun, solved.eqlin.marginals, solved.ineqlin.marginals[:kinds]
