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
# Where the ranks are mostly noise, weights that matter little on the training days would wander
# off, and do harm on other days. So steps are shorter, and all weights are drawn back to the first.
_NOISY_STEP, _NOISY_DECAY = 0.4, 0.004
_NOISY_AVERAGED = 1 / 3  # of the generations so far, roughly

Weights = dict[str, Any]


class Evolution:
    """A search distribution over an agent's weights."""

    def __init__(
        self,
        first: Mapping[str, Any],
        spreads: tuple[float, float],
        rng: np.random.Generator,
        is_noisy: bool = False,
    ) -> None:
        """The spreads shrink from the first of the two to the last, as training goes."""
        self._is_noisy, self._generations = is_noisy, 0
        self._shapes = {name: each.shape for name, each in first.items()}
        self._first = np.concatenate([each.ravel() for each in first.values()])
        self._mean = self._average = self._first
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
        change, smoothing = spreads * (utilities @ noise), _SMOOTHING
        self._generations += 1
        if self._is_noisy:
            change = _NOISY_STEP * change - _NOISY_DECAY * (self._mean - self._first)
            smoothing = min(1 / (_NOISY_AVERAGED * self._generations), _SMOOTHING)
        self._mean = self._mean + change
        rate = (3 + math.log(len(spreads))) / (5 * math.sqrt(len(spreads)))
        self._spreads = self._spreads * np.exp(rate / 2 * (utilities @ (noise**2 - 1)))
        self._average = self._average + smoothing * (self._mean - self._average)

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
