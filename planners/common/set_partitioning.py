"""Set partitioning: the cheapest choice of pooled routes that serves each order once."""

import numpy as np

from ...sim.jit.records import Ints
from .route_pool import Pool

_MOST_RELAXED = 4_000  # routes in the linear relaxation: those of the best solutions
_MOST_CHOSEN_FROM = 600  # of those, by their reduced cost
_MOST_NODES = 200
_LONGEST_S = 0.9  # under a time limit, since Ctrl-C must wait for the solver


def recombined(
    pool: Pool, orders: int, vehicles: int, below_cost: float, seconds: float
) -> list[Ints]:
    """Routes that cost less than `below_cost`, or none. Task i, below `orders`, serves order i."""
    # These are slow to import, and most searches never come here.
    from scipy.optimize import Bounds, LinearConstraint, linprog, milp
    from scipy.sparse import csc_array

    seconds = min(seconds, _LONGEST_S) if seconds < np.inf else seconds
    rows = pool.slots[pool.slots["length"] > 0]
    rows = rows[np.argsort(rows["solution_cost"], kind="stable")[:_MOST_RELAXED]]
    if len(rows) == 0:
        return []
    routes = [pool.tasks[row.first : row.first + row.length] for row in rows]
    tasks, columns = np.concatenate(routes), np.repeat(np.arange(len(rows)), rows["length"])
    cells = tasks[tasks < orders], columns[tasks < orders]
    serves = csc_array((np.ones(len(cells[0])), cells), (orders, len(rows)))
    relaxed = linprog(
        rows["cost"],
        A_ub=np.ones((1, len(rows))),
        b_ub=[vehicles],
        A_eq=serves,
        b_eq=np.ones(orders),
        options={"time_limit": seconds / 2, "presolve": False},
    )
    if not relaxed.success or relaxed.fun > below_cost * (1 - 1e-6):
        return []
    reduced_costs = relaxed.lower.marginals
    kept = np.argsort(reduced_costs, kind="stable")[:_MOST_CHOSEN_FROM]
    kept = kept[reduced_costs[kept] < below_cost - relaxed.fun]
    found = milp(
        rows["cost"][kept],
        constraints=[
            LinearConstraint(serves[:, kept], 1, 1),
            LinearConstraint(np.ones((1, len(kept))), 0, vehicles),
        ],
        integrality=np.ones(len(kept)),
        bounds=Bounds(0, 1),
        options={"time_limit": seconds / 2, "node_limit": _MOST_NODES},
    )
    if found.x is None or found.fun >= below_cost:
        return []
    return [routes[index] for index in kept[found.x > 0.5]]
