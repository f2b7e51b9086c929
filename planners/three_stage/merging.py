"""The two outer searches: Clarke and Wright's savings, starting from a trip for each order."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...sim.jit.records import Floats, Ints
from .inner_state import InnerSearch, begin_merge


class PricedTour(NamedTuple):
    """A trip's orders in sequence, and its cost for the cheapest kind of drone."""

    orders: Ints
    cost: float


@dataclass(frozen=True)
class Merger:
    """Prices and makes merges with an inner search, and holds the limits on the outer one."""

    search: InnerSearch
    inner: Callable[[InnerSearch], None]
    most_trips: int  # While there are more, even a merge that saves nothing is taken.
    is_over: Callable[[], bool]
    report: Callable[[float, float], None]  # the share of the work done, and the cost so far

    def saving(self, first: PricedTour, second: PricedTour) -> float:
        """What merging two trips saves. Minus infinity if that is infeasible, or time is up."""
        if not begin_merge(self.search, first.orders, second.orders) or self.is_over():
            return -math.inf
        self.inner(self.search)
        return first.cost + second.cost - self.search.best_cost

    def savings(self, tour: PricedTour, others: list[PricedTour | None]) -> Floats:
        if self.is_over():
            return np.full(len(others), -math.inf)
        return np.array([self.saving(other, tour) if other else -math.inf for other in others])

    def merged(self, first: PricedTour, second: PricedTour) -> PricedTour:
        """The two as one trip. Searching again is cheaper than keeping a tour for every pair."""
        begin_merge(self.search, first.orders, second.orders)
        self.inner(self.search)
        return PricedTour(self.search.best[: self.search.count].copy(), self.search.best_cost)

    def accepts(self, saving: float, trips: int) -> bool:
        return saving > 0 or (trips > self.most_trips and saving > -math.inf)


def acws(merger: Merger, singles: list[PricedTour]) -> list[PricedTour]:
    """Always take the largest saving of all, then price the new trip against every other."""
    tours: list[PricedTour | None] = []  # None once it is merged
    savings: list[Floats] = []  # of each tour with each earlier one
    queue: list[tuple[float, int, int]] = []  # each tour's best saving, negated
    trips, cost = len(singles), sum(tour.cost for tour in singles)

    def push_savings(later: int) -> None:
        if later:
            earlier = int(savings[later].argmax())
            heapq.heappush(queue, (-savings[later][earlier], later, earlier))

    def add(tour: PricedTour) -> None:
        savings.append(merger.savings(tour, tours))
        tours.append(tour)
        push_savings(len(tours) - 1)
        merger.report(len(tours) / (2 * len(singles)), cost)

    for tour in singles:
        if merger.is_over():
            break
        add(tour)
    unpriced = singles[len(tours) :]
    while queue and merger.accepts(-queue[0][0], trips):
        loss, later, earlier = heapq.heappop(queue)
        first, second = tours[earlier], tours[later]
        if first and second:
            tours[earlier] = tours[later] = None
            trips -= 1
            cost += loss
            add(merger.merged(first, second))
        elif second:
            savings[later][[tour is None for tour in tours[:later]]] = -math.inf
            push_savings(later)
    return [tour for tour in tours if tour] + unpriced


def cws(merger: Merger, singles: list[PricedTour]) -> list[PricedTour]:
    """Rank the pairs of single orders once, and grow one trip at a time in that order."""
    savings = np.zeros((len(singles), len(singles)))  # Memory is taken as it is written.
    trips, cost = len(singles), sum(tour.cost for tour in singles)
    for later, tour in enumerate(singles):
        if merger.is_over():
            return singles
        savings[later, later] = -math.inf
        savings[later, :later] = savings[:later, later] = merger.savings(tour, [*singles[:later]])
        merger.report(later / (2 * len(singles)), cost)
    tours, is_free = [], np.ones(len(singles), bool)
    while is_free.any() and not merger.is_over():
        seed = int(np.flatnonzero(is_free)[savings[is_free].max(axis=1).argmax()])
        tour = singles[seed]
        best_savings = savings[seed].copy()  # by order, its best saving with any order of the tour
        is_free[seed] = False
        savings[:, seed] = -math.inf
        is_untried = is_free.copy()
        while is_untried.any() and not merger.is_over():
            order = int(np.flatnonzero(is_untried)[best_savings[is_untried].argmax()])
            is_untried[order] = False
            saving = merger.saving(tour, singles[order])
            if merger.accepts(saving, trips):
                tour = merger.merged(tour, singles[order])
                best_savings = np.maximum(best_savings, savings[order])
                is_free[order] = False
                savings[:, order] = -math.inf
                trips -= 1
                cost -= saving
        tours.append(tour)
        merger.report(1 - is_free.mean() / 2, cost)
    return tours + [singles[order] for order in np.flatnonzero(is_free)]
