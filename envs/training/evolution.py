"""Separable natural evolution strategies (Schaul, Glasmachers and Schmidhuber 2011).

Each generation tries mirrored pairs of changes to the weights, and moves the weights and their
spreads by the ranks of the results.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

_PAIRS = 20
_SMOOTHING = 0.1  # the weight of the latest generation in the averaged weights

Weights = dict[str, Any]


class Evolution:
    """A search distribution over an agent's weights."""

    def __init__(
        self,
        first: Mapping[str, Any],
        spreads: tuple[float, float],
        rng: np.random.Generator,
        step: float = 1.0,
    ) -> None:
        """The spreads shrink from the first of the two to the last, as training goes.

        A `step` below 1 moves the mean by less than the ranks suggest, for results that are noisy.
        """
        self._step = step
        self._shapes = {name: each.shape for name, each in first.items()}
        self._mean = self._average = np.concatenate([each.ravel() for each in first.values()])
        self._spreads, self._schedule, self._rng = np.ones_like(self._mean), spreads, rng

    @property
    def weights(self) -> Weights:
        """The mean, smoothed over the generations."""
        return self._unflattened(self._average)

    def step(self, losses_of: Callable[[list[Weights]], Any], share_done: float) -> None:
        noise = self._rng.standard_normal((_PAIRS, len(self._mean)))
        noise, (first, last) = np.concatenate([noise, -noise]), self._schedule
        spreads = self._spreads * first * (last / first) ** share_done
        population = [self._unflattened(member) for member in self._mean + spreads * noise]
        utilities = _utilities(losses_of(population))
        self._mean = self._mean + self._step * spreads * (utilities @ noise)
        rate = (3 + math.log(len(spreads))) / (5 * math.sqrt(len(spreads)))
        self._spreads = self._spreads * np.exp(rate / 2 * (utilities @ (noise**2 - 1)))
        self._average = self._average + _SMOOTHING * (self._mean - self._average)

    def _unflattened(self, flat: Any) -> Weights:
        weights, at = {}, 0
        for name, shape in self._shapes.items():
            size = math.prod(shape)
            weights[name] = flat[at : at + size].reshape(shape)
            at += size
        return weights


def _utilities(objectives: Any) -> Any:
    """Weights by rank that sum to zero. Equal results share theirs, so a plateau moves nothing."""
    count = len(objectives)
    by_rank = np.maximum(math.log(count / 2 + 1) - np.log(np.arange(1, count + 1)), 0)
    totals, ordered = np.append(0, np.cumsum(by_rank / by_rank.sum())), np.sort(objectives)
    first, end = (np.searchsorted(ordered, objectives, side) for side in ("left", "right"))
    return (totals[end] - totals[first]) / (end - first) - 1 / count
