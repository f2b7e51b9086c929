"""Flies one plan on random days."""

import copy
from typing import Any

import numpy as np

from ...planners.budget import Budget, Slicer
from ...scenarios import Plan
from ...sim.results.kpis import Kpis
from ...sim.state.world import World
from ..running_day import DayRunner
from ..stress.tally import new_tally
from ..stress.trial import replay

_TIMED_S, _MOST_TIMED = 0.005, 256  # and days


class Sampler:
    """Its days are those of `stress` with the same seed, so they have any fallback carrier."""

    def __init__(self, world: World, plan: Plan, seed: int) -> None:
        world = copy.copy(world)
        world.has_fallback = world.scenario.fallback is not None
        self._runner = DayRunner(world, plan, is_noisy=True)
        self._seed, self._tally = seed, new_tally(world)

    def fly(self, days: range) -> Any:
        """The KPIs of these replications."""
        kpis = Kpis.table(len(days))
        replay(self._runner.engine, self._seed, days.start, kpis, self._tally)
        return kpis

    def seconds_a_day(self, budget: Budget) -> float:
        count = 1
        while True:
            started_s = budget.elapsed_s
            self.fly(range(count))
            if (taken_s := budget.elapsed_s - started_s) > _TIMED_S or count >= _MOST_TIMED:
                return max(taken_s, 1e-9) / count
            count *= 4

    def fly_in_time(self, days: range, budget: Budget) -> Any:
        """The same, or None if the budget is overdue first."""
        parts = []
        for part in Slicer().slices(len(days)):
            if budget.is_overdue():
                return None
            parts.append(self.fly(days[part.start : part.stop]))
        return np.concatenate(parts)
