"""Divides a budget among the stages of a search, and each stage into short slices.

A slice is one call of compiled code. Between slices, Python lowers the temperature, reports
progress and can be interrupted.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..budget import Budget, Slicer

Worker = TypeVar("Worker")

_SLICES = 500  # in a whole search, so that it cools smoothly
_FEWEST_SLICES = 20  # in a stage
_LONGEST_SLICE_S = 0.03
_LARGEST_SLICE = 1_000  # iterations
_MOST_GROWTH = 2.0  # from one slice to the next


class Stage:
    """The part of a budget between two shares of it. Each thread counts its own iterations."""

    def __init__(self, budget: Budget, start: float, end: float) -> None:
        self.budget = budget
        self.start = start
        self.end = end

    def part(self, start: float, end: float) -> "Stage":
        """The sub-stage between two shares of this stage, each from 0 to 1."""
        width = self.end - self.start
        return Stage(self.budget, self.start + start * width, self.end - (1 - end) * width)

    def slices(self, report: Callable[[], float | None] | None) -> Iterator[tuple[int, float]]:
        """Yield how many iterations to run next, and the share of this stage that is spent.

        `report` gives the objective to show as progress, or None if there is none to show yet. Only
        one thread passes it.
        """
        budget, total = self.budget, self.budget.iterations
        done = 0 if total is None else round(self.start * total)
        size = 1 if total is None else min(total // _SLICES + 1, _LARGEST_SLICE)
        while (spent := budget.spent(done)) < self.end:
            started = time.perf_counter()
            yield size, max(spent - self.start, 0.0) / (self.end - self.start)
            done += size
            if report is not None:
                budget.report(done if total else budget.evaluations + size, report())
            # Only a search that is limited by time alone may let the clock shape its slices.
            if total is None and budget.seconds is not None:
                stage_s = budget.seconds * (self.end - self.start)
                wanted_s = min(budget.seconds / _SLICES, stage_s / _FEWEST_SLICES, _LONGEST_SLICE_S)
                growth = min(wanted_s / (time.perf_counter() - started), _MOST_GROWTH)
                size = max(int(size * growth), 1)

    def in_time(self, slicer: Slicer, count: int) -> Iterator[int]:
        """One slice's iterations in parts, since a limit on iterations can make a slice long."""
        for part in slicer.slices(count):
            if self.budget.is_time_up():
                return
            yield len(part)


def on_threads(work: Callable[[Worker, bool], None], workers: Sequence[Worker]) -> None:
    """Call `work(worker, is_first)` for all workers at once, and wait for them.

    The first worker runs on this thread, which is the one that sees Ctrl-C.
    """
    with ThreadPoolExecutor(len(workers)) as pool:
        others = [pool.submit(work, worker, False) for worker in workers[1:]]
        work(workers[0], True)
        for other in others:
            other.result()
