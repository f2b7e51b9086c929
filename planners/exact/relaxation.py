"""The linear relaxation of the set partitioning, by column generation over the listed tours.

Each order is on one chosen tour or is left out, and a kind of drone flies at most as many tours as
it has drones. A plan costs at least the bound plus the `excess` of any tour in it.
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

_ADDED = 300  # columns in each iteration
_SLACK = 1e-7


@dataclass(frozen=True)
class Relaxation:
    """A solved relaxation: its lower bound, and what each tour would add to that."""

    bound: float
    excess: Floats  # each tour's reduced cost, above the least of its kind
    used: Ints  # the tours that became columns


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
def _price(stops: Any, kind: Ints, cost: Floats, duals: Floats, out: Floats, least: Floats) -> None:
    """Write each tour's cost less its orders' duals to `out`, and each kind's least to `least`."""
    for tour in range(len(cost)):
        reduced = cost[tour]
        for position in range(stops.shape[1]):
            reduced -= duals[stops[tour, position]]
        out[tour] = reduced
        least[kind[tour]] = min(least[kind[tour]], reduced)


def _relax(
    tours: Tours, cost: Floats, leaving_cost: float, unserved: int, used: Ints, budget: Budget
) -> Relaxation:
    """Add columns of negative reduced cost until none is left, or time is up.

    An order that is left out costs `leaving_cost`, and at most `unserved` may be. `used` holds the
    first columns.
    """
    drones, reduced = np.array([len(fleet) for fleet in tours.fleets]), floats(len(cost))
    while True:
        value, duals, kind_duals = _restricted(tours, cost, leaving_cost, unserved, used)
        least = floats(len(drones))
        _price(tours.stops, tours.kind, cost, np.append(duals, 0.0), reduced, least)
        # The Lagrangian bound holds for any duals, so it does not rely on the solver's tolerance.
        savings = np.sort(np.minimum(leaving_cost - duals, 0.0))[:unserved]
        bound = float(duals.sum() + drones @ least + savings.sum())
        gains = reduced - kind_duals[tours.kind]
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
    """Solve the restricted master problem. Return its value, and the duals by order and by kind."""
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
