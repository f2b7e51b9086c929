"""What every trainer keeps: the learning curve, and the best weights on the validation days."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...planners.policies.learned.agent import About, Agent, Comparison
from ...studies.arguments import FIRST_CHECK_DAY
from ...studies.stress.statistics import paired_change
from .evolution import Weights

FIRST_TEST_DAY = FIRST_CHECK_DAY + 2**32


class Trainer(ABC):
    check_every = 25  # generations
    early_checks: Sequence[int] = (5, 10, 17)
    has_slow_checks = False  # Ctrl-C then does not wait for a last one.

    def __init__(self, about: About) -> None:
        self.generation = self.days_flown = 0
        self._about, self._curve = about, list[tuple[float, ...]]()
        self._best: Weights = {}
        self._best_objective = math.inf
        # On the validation days: the best simple policy's objective, and each compared policy's
        self._baseline, self._baselines = math.nan, dict[str, float]()

    @abstractmethod
    def improve(self, share_done: float) -> None:
        """Run one generation."""

    @abstractmethod
    def _validated(self) -> tuple[Weights, float]:
        """The present weights, and their mean objective on the validation days."""

    @abstractmethod
    def _tested(self, agent: Agent) -> tuple[Sequence[Any], Mapping[str, Sequence[Any]]]:
        """By scenario, the objectives of its test days: the agent's, and each other policy's."""

    def validate(self, elapsed_s: float) -> Agent:
        """Extend the curve, and give the best agent so far."""
        weights, objective = self._validated()
        if objective < self._best_objective or not self._best:
            self._best, self._best_objective = weights, objective
        self._curve.append((elapsed_s, self.days_flown, objective, self._best_objective))
        return self._agent()

    def test(self) -> Agent:
        """The best agent, with its result on days that had no part in making or choosing it."""
        own, others = self._tested(self._agent())
        rows = [row for name, theirs in others.items() if (row := compared(own, theirs, name))]
        self._about = self._about.model_copy(update={"held_out": tuple(rows)})
        return self._agent()

    def _agent(self) -> Agent:
        return Agent(self._best, self._curve, self._baseline, self._baselines, self._about)


def compared(own: Sequence[Any], theirs: Sequence[Any], policy: str) -> Comparison | None:
    """The interval is that of the paired differences, so it holds where `theirs` is nearly zero."""
    units = [np.full(len(days), np.mean(days)) for days in theirs]
    shifted = [ours - days + unit for ours, days, unit in zip(own, theirs, units, strict=True)]
    change, half = paired_change(shifted, units)
    if not np.isfinite(change + half):
        return None
    return Comparison(
        policy=policy,
        change=change,
        ci95_low=max(change - half, -1.0),  # No objective is below zero.
        ci95_high=change + half,
        objective=np.mean([np.mean(days) for days in theirs]),
        agent_objective=np.mean([np.mean(days) for days in own]),
    )
