"""Searches over layouts, one more site at a time, with a simulated objective.

A new site is tried on a coarse grid. The best few then take steps that get shorter, and vehicles
move between the depots. The objective is rugged, so the last tries are scattered round the best.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from .layouts import Layout, Region

_GRID = 8  # points on a side
_STARTS = 3
_HALVINGS = 4  # of the step, from half of the grid's spacing
_SCATTERS, _SCATTERED = 4, 40
ROUNDS = 2 + 2 * _HALVINGS + _SCATTERS  # for each site

Evaluate = Callable[[list[Layout]], list[float]]  # infinite for a layout that is refused


class LayoutSearch:
    def __init__(self, region: Region, evaluate: Evaluate, seed: int) -> None:
        self.region, self._evaluate = region, evaluate
        self.objectives: dict[Layout, float] = {}
        self._rng = np.random.default_rng(seed)
        # A few far orders should not stretch the grid.
        low, high = np.quantile(region.orders_m, [0.01, 0.99], axis=0)
        self._corners = np.minimum(low, 0), np.maximum(high, 0)
        self.spacing_m = max(float(np.max(np.subtract(*self._corners[::-1]))) / _GRID, 1.0)

    def best(self, layouts: Iterable[Layout], count: int = 1) -> list[Layout]:
        """Simulates those that are new. The first wins a tie."""
        listed = list(dict.fromkeys(layouts))
        new = [layout for layout in listed if layout not in self.objectives]
        self.objectives |= zip(new, self._evaluate(new), strict=True)
        return sorted(listed, key=self.objectives.__getitem__)[:count]

    def add_site(self, layout: Layout) -> Layout:
        """The best layout that it finds with one more site."""
        leaders = self.best(self._additions(layout), _STARTS)
        if not leaders:
            return layout
        leaders = self._improved(leaders, self._transfers)
        for halving in range(1, _HALVINGS + 1):
            step_m = self.spacing_m / 2**halving
            leaders = self._improved(leaders, lambda each: self._steps(each, step_m))  # noqa: B023
            leaders = self._improved(leaders, self._transfers)[: max(_STARTS - halving + 1, 1)]
        for scatter in range(_SCATTERS):
            spread_m = self.spacing_m / 2**scatter
            leaders = self._improved(leaders, lambda each: self._scattered(each, spread_m))  # noqa: B023
        return leaders[0]

    def _improved(
        self, leaders: list[Layout], neighbours: Callable[[Layout], Iterable[Layout]]
    ) -> list[Layout]:
        groups = [[leader, *neighbours(leader)] for leader in leaders]
        self.best(layout for group in groups for layout in group)
        return sorted(
            {min(group, key=self.objectives.__getitem__) for group in groups}, key=self._rank
        )

    def _rank(self, layout: Layout) -> tuple[float, str]:
        return self.objectives[layout], repr(layout)

    def _additions(self, layout: Layout) -> Iterator[Layout]:
        region = self.region
        if region.candidates:
            for row in region.candidates:
                if all(site.candidate != row.id for site in layout):
                    yield region.with_site(layout, *region.point_m(row), row.id)
            return
        axes = np.linspace(*self._corners, 2 * _GRID + 1)[1::2].T
        for east_m, north_m in product(*axes.tolist()):
            yield region.with_site(layout, east_m, north_m)

    def _steps(self, layout: Layout, step_m: float) -> Iterator[Layout]:
        """Each new site a step in each of eight directions, or replaced by another candidate."""
        for at, site in enumerate(layout):
            if site.candidate:
                yield from self._additions(layout[:at] + layout[at + 1 :])
                continue
            for east, north in product((-1, 0, 1), repeat=2):
                yield _shifted(layout, at, east * step_m, north * step_m)

    def _transfers(self, layout: Layout) -> Iterator[Layout]:
        """One or two more, or fewer, of each row at each new depot."""
        spare = self.region.spare(layout)
        for (at, site), row, more in product(enumerate(layout), range(len(spare)), (-1, 1, -2, 2)):
            if -site.moved[row] <= more <= spare[row]:
                moved = (*site.moved[:row], site.moved[row] + more, *site.moved[row + 1 :])
                yield (*layout[:at], site._replace(moved=moved), *layout[at + 1 :])

    def _scattered(self, layout: Layout, spread_m: float) -> Iterator[Layout]:
        splits = [layout] * 4 + list(self._transfers(layout))
        for _ in range(0 if self.region.candidates else _SCATTERED):
            at, split = self._rng.integers(len(layout)), self._rng.integers(len(splits))
            yield _shifted(splits[split], int(at), *self._rng.normal(0, spread_m, 2))


def _shifted(layout: Layout, at: int, east_m: float, north_m: float) -> Layout:
    site = layout[at]
    site = site._replace(east_m=round(site.east_m + east_m), north_m=round(site.north_m + north_m))
    return (*layout[:at], site, *layout[at + 1 :])
