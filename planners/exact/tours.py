"""Enumerates the sets of orders that each kind of drone can fly, in their cheapest sequences.

Every subset of a feasible set is feasible. So sets grow one order at a time, and only from feasible
ones.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...sim.jit.records import Floats, IntGrid, Ints, floats
from ...sim.state.world import World
from .sequencing import MOST_STOPS, TourSequencer, new_sequencer, sequence_sets

_SAMPLE = 400  # sets of each size, for an estimate
_SAMPLE_S = 0.02  # after which a smaller sample will do
_SLICE_S = 0.05
_PARENTS_X_ORDERS = 1_000_000  # bounds the sets that are held at once


@dataclass(frozen=True)
class Tours:
    """One row for each tour. Drones that differ only by id are one kind, and share their tours."""

    stops: Any  # by tour, its orders in sequence, padded with the value of `orders`
    kind: Ints
    cost: Floats
    fleets: list[list[int]]  # the drones of each kind
    orders: int  # how many the scenario has

    def orders_of(self, tour: int) -> list[int]:
        return [order for order in self.stops[tour].tolist() if order < self.orders]


@dataclass
class SizeEstimate:
    """How many tours the enumeration is expected to give, and how long it would take."""

    tours: float = 0.0
    seconds: float = 0.0


class TooManySequences(Exception):
    """One set alone has more sequences than can be tried."""


def fleets_of(world: World) -> list[list[int]]:
    kinds = world.vehicles["kind"]
    return [np.flatnonzero(kinds == kind).tolist() for kind in np.unique(kinds)]


class TourEnumerator:
    """Enumerates a world's tours, or estimates what that would take."""

    def __init__(self, world: World) -> None:
        self._sequencer: TourSequencer = new_sequencer(world)
        self._world, self._orders, self._fleets = world, len(world.orders), fleets_of(world)
        sequence_sets(self._sequencer, 0, np.zeros((0, 1), np.int64), floats(0))  # compiles

    def estimate(self, most_tours: float, most_s: float) -> SizeEstimate:
        """Estimate the enumeration from samples, and stop once it passes either limit.

        If a share p of the feasible sets of k - 1 orders stay feasible with one more at random,
        there are p (n - k + 1) / k times as many feasible sets of k orders.
        """
        rng, total = np.random.default_rng(0), SizeEstimate()
        for fleet in self._fleets:
            sets: IntGrid = np.zeros((1, 0), np.int64)
            count = 1.0
            for size in self._sizes(fleet[0]):
                tried = count * (self._orders - size + 1) / size
                sets, share, each_s = self._try_sample(fleet[0], self._grown_at_random(sets, rng))
                count = tried * share
                total.tours += count
                total.seconds += tried * each_s
                if total.tours > most_tours or total.seconds > most_s:
                    return total
                if not len(sets):
                    break
        return total

    def tours(self, check: Callable[[int], None]) -> Tours:
        """All feasible tours. `check` is called often with the count so far, and may raise."""
        blocks: list[tuple[int, Any, Floats]] = []
        count = 0
        for kind, fleet in enumerate(self._fleets):
            parents = [np.zeros((1, 0), np.int32)]
            for _ in self._sizes(fleet[0]):
                first = len(blocks)
                for sets, costs in self._slices(fleet[0], self._grown(np.concatenate(parents))):
                    is_feasible = costs < math.inf
                    blocks.append((kind, sets[is_feasible].astype(np.int32), costs[is_feasible]))
                    count += int(is_feasible.sum())
                    check(count)
                parents = [sets for _, sets, _ in blocks[first:] if len(sets)]
                if not parents:
                    break
        return self._joined([block for block in blocks if len(block[2])], count)

    def _sizes(self, drone: int) -> range:
        pickups = int(np.sum(self._world.orders["parcels"] == 0))
        return range(1, min(self._orders, self._world.vehicles[drone].max_parcels + pickups) + 1)

    def _grown(self, parents: Any) -> Iterator[IntGrid]:
        """Each set with one more order, of a later row than its own, so that none comes twice."""
        step = max(_PARENTS_X_ORDERS // self._orders, 1)
        for start in range(0, len(parents), step):
            some = parents[start : start + step]
            rows, added = np.nonzero(np.arange(self._orders) > some.max(1, initial=-1)[:, None])
            yield np.column_stack([some[rows], added]).astype(np.int64, order="C")

    def _grown_at_random(self, parents: IntGrid, rng: np.random.Generator) -> IntGrid:
        """A sample of the sets, each with one more order that it does not hold yet."""
        some = np.sort(parents[rng.integers(len(parents), size=_SAMPLE)], axis=1)
        added = rng.integers(self._orders - some.shape[1], size=_SAMPLE)
        for taken in some.T:
            added += added >= taken
        return np.column_stack([some, added]).astype(np.int64, order="C")

    def _try_sample(self, drone: int, sets: IntGrid) -> tuple[IntGrid, float, float]:
        """The feasible sets, their share, and the processor time for each set tried."""
        flags: list[bool] = []  # whether each set that has been tried is feasible
        started_s = time.thread_time()
        for _, costs in self._slices(drone, iter([sets])):
            flags += (costs < math.inf).tolist()
            if time.thread_time() - started_s > _SAMPLE_S and any(flags):
                break
        each_s = (time.thread_time() - started_s) / len(flags)
        return sets[np.flatnonzero(flags)], sum(flags) / len(flags), each_s

    def _slices(self, drone: int, batches: Iterator[IntGrid]) -> Iterator[tuple[IntGrid, Floats]]:
        """Yield the sets, sequenced, with their costs, in slices of about `_SLICE_S`."""
        step = 1
        for batch in batches:
            while len(batch):
                sets, batch = batch[:step], batch[step:]
                started_s = time.perf_counter()
                if sets.shape[1] > MOST_STOPS:
                    raise TooManySequences
                costs = floats(len(sets))
                sequence_sets(self._sequencer, drone, sets, costs)
                if self._sequencer.gave_up:
                    raise TooManySequences
                is_short = time.perf_counter() - started_s < _SLICE_S / 4
                step = min(4 * step, _PARENTS_X_ORDERS) if is_short else max(step // 2, 1)
                yield sets, costs

    def _joined(self, blocks: list[tuple[int, Any, Floats]], count: int) -> Tours:
        longest = max((sets.shape[1] for _, sets, _ in blocks), default=1)
        stops = np.full((count, longest), self._orders, np.int32)
        tours = Tours(stops, np.zeros(count, np.int64), floats(count), self._fleets, self._orders)
        start = 0
        for kind, sets, costs in blocks:
            rows = slice(start, start + len(sets))
            stops[rows, : sets.shape[1]] = sets
            tours.kind[rows] = kind
            tours.cost[rows] = costs
            start = rows.stop
        return tours
