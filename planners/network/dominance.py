"""NSGA-II's two measures (Deb, Pratap, Agarwal and Meyarivan 2002). A row is a point."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, Ints, floats, ints


@kernel
def dominates(a: Floats, a_faults: float, b: Floats, b_faults: float) -> bool:
    """Fewer faults win. With as many, it is no worse in any objective and better in one."""
    if a_faults != b_faults:
        return a_faults < b_faults
    is_better = False
    for objective in range(len(a)):
        if a[objective] > b[objective]:
            return False
        is_better |= a[objective] < b[objective]
    return is_better


@kernel
def _fill_ranks(values: FloatGrid, faults: Floats, sequence: Ints, ranks: Ints) -> None:
    """No point in `sequence` is dominated by a later one, so one pass is enough."""
    for position, point in enumerate(sequence):
        for earlier in sequence[:position]:
            is_news = ranks[earlier] >= ranks[point]
            if is_news and dominates(
                values[earlier], faults[earlier], values[point], faults[point]
            ):
                ranks[point] = ranks[earlier] + 1


def front_ranks(values: FloatGrid, faults: Floats) -> Ints:
    """0 for the points that none dominates, 1 for those that only they dominate, and so on."""
    ranks = ints(len(values))
    _fill_ranks(values, faults, np.lexsort((*values.T, faults)), ranks)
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


def fittest_first(values: FloatGrid, faults: Floats, count: int) -> Ints:
    """The best `count` points, by front and then by the room round them."""
    ranks, room = front_ranks(values, faults), floats(len(values))
    for rank in range(np.sort(ranks)[count - 1] + 1):
        front = np.flatnonzero(ranks == rank)
        room[front] = crowding(values[front]) if len(front) > 2 else np.inf
    return np.lexsort((-room, ranks))[:count]
