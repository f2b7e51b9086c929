"""Each order's nearest orders, in space and release time."""

import numpy as np

from ...sim.jit.records import IntGrid, Ints
from ...sim.state.world import World
from ..budget import Budget, Slicer
from .state import has_soft_windows

_NEIGHBOURS = 64
# A gap in release times counts as this share of the distance flown in it.
_TIME_AS_DISTANCE = 0.15
_FIRST_SLICE = 2_000  # orders


class Neighbours:
    """Keeps its last answer, for the other searchers of the same orders."""

    def __init__(self, world: World, budget: Budget | None = None) -> None:
        self._world, self._budget = world, budget or Budget(None, None)
        self._last: tuple[Ints, IntGrid] | None = None

    def among(self, orders: Ints) -> IntGrid:
        """By order, nearest first, starting with itself. It may raise `OutOfTime`."""
        if self._last is None or not np.array_equal(self._last[0], orders):
            self._last = orders, self._found(orders)
        return self._last[1]

    def _found(self, orders: Ints) -> IntGrid:
        from scipy.spatial import cKDTree  # Slow to import, and the simple policies never need it.

        world, count = self._world, min(len(orders), _NEIGHBOURS)
        neighbours = np.zeros((len(world.orders), count), np.int64)
        if not count:
            return neighbours
        places = world.places[orders]
        speed_mps = world.vehicles["speed_mps"].max(initial=0)
        when_s = world.orders["release_s"][orders]
        if has_soft_windows(world):
            when_s = np.maximum(when_s, world.orders["from_s"][orders])
        when_m = when_s * speed_mps * _TIME_AS_DISTANCE
        points = np.column_stack([places["x_m"], places["y_m"], places["z_m"], when_m])
        tree, ranks = cKDTree(points), list(range(1, count + 1))
        for part in Slicer(_FIRST_SLICE).slices(len(orders)):
            if part.start:
                self._budget.check()
            own = orders[part.start : part.stop]
            near = orders[tree.query(points[part.start : part.stop], ranks)[1]]
            # Where orders share a point, the tree may not list each one first.
            near = np.where(near == own[:, None], near[:, :1], near)
            near[:, 0] = own
            neighbours[own] = near
        return neighbours
