"""NSGA-II's front ranks and crowding distance (Deb, Pratap, Agarwal and Meyarivan 2002).

A row of `values` is a point, whose objectives are all minimised. Its violation is zero if it serves
every order and breaks no rule.
"""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, Ints, floats, ints


@kernel
def dominates(a: Floats, a_violation: float, b: Floats, b_violation: float) -> bool:
    """Constrained domination: less violation wins, and at equal violation Pareto dominance."""
    if a_violation != b_violation:
        return a_violation < b_violation
    is_better = False
    for objective in range(len(a)):
        if a[objective] > b[objective]:
            return False
        is_better |= a[objective] < b[objective]
    return is_better


@kernel
def _fill_ranks(values: FloatGrid, violations: Floats, sequence: Ints, ranks: Ints) -> None:
    """No point in `sequence` is dominated by a later one, so one pass is enough."""
    for position, point in enumerate(sequence):
        for earlier in sequence[:position]:
            if ranks[earlier] < ranks[point]:
                continue  # It could not raise the rank.
            if dominates(values[earlier], violations[earlier], values[point], violations[point]):
                ranks[point] = ranks[earlier] + 1


def front_ranks(values: FloatGrid, violations: Floats) -> Ints:
    """0 for the points that none dominates, 1 for those that only they dominate, and so on."""
    ranks = ints(len(values))
    _fill_ranks(values, violations, np.lexsort((*values.T, violations)), ranks)
    return ranks


def crowding(values: FloatGrid) -> Floats:
    """The gap between a point's neighbours as a share of the range, averaged over objectives."""
    total = floats(len(values))
    for column in values.T:
        sequence = column.argsort(kind="stable")
        if span := column[sequence[-1]] - column[sequence[0]]:
            total[sequence[1:-1]] += (column[sequence[2:]] - column[sequence[:-2]]) / span
            total[sequence[[0, -1]]] = np.inf
    return total / values.shape[1]


def fittest_first(values: FloatGrid, violations: Floats, count: int) -> Ints:
    """The rows of the best `count` points, by front and then by falling crowding distance."""
    ranks, distances = front_ranks(values, violations), floats(len(values))
    for rank in range(np.sort(ranks)[count - 1] + 1):
        front = np.flatnonzero(ranks == rank)
        distances[front] = crowding(values[front]) if len(front) > 2 else np.inf
    return np.lexsort((-distances, ranks))[:count]
