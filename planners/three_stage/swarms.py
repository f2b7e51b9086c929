"""The paper's four baselines, each as the step from one generation of keys to the next."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.float64]

LOW, HIGH = 0.0, 1.0

_CROSSOVER, _TOURNAMENT, _MUTATED_KEYS = 0.9, 3, 2
# Xue and Shen's shares of rollers, brood and foragers, summed. The rest are thieves.
_BEETLE_ROLES = (0.2, 0.4, 0.65)


@dataclass
class Swarm:
    """A baseline's population: a row of random keys for each member, and its cost."""

    rng: np.random.Generator
    evaluate: Callable[[Keys], Keys]
    keys: Keys
    costs: Keys = field(init=False)
    earlier: Keys = field(init=False)  # the keys of the generation before
    latest_best: Keys = field(init=False)  # of those tried last
    leaders: Keys = field(init=False)  # the best three so far
    leader_costs: Keys = field(init=False)

    def __post_init__(self) -> None:
        self.earlier = self.keys
        self.leaders, self.leader_costs = self.keys[:0], np.zeros(0)
        self.keys, self.costs = self.try_keys(self.keys)

    def try_keys(self, keys: Keys) -> tuple[Keys, Keys]:
        """Clip and evaluate these keys, and update the leaders. Return the keys and their costs."""
        keys = np.clip(keys, LOW, HIGH)
        costs = self.evaluate(keys)
        self.latest_best = keys[costs.argmin()]
        pooled = np.append(self.leader_costs, costs)
        best = np.argsort(pooled, kind="stable")[:3]
        self.leaders, self.leader_costs = np.vstack([self.leaders, keys])[best], pooled[best]
        return keys, costs

    def by_key(self) -> Keys:
        """A uniform random number for each key of each member."""
        return self.rng.random(self.keys.shape)

    def by_member(self) -> Keys:
        """A uniform random number for each member, as a column."""
        return self.rng.random((len(self.keys), 1))


def ga(swarm: Swarm, progress: float) -> None:
    """Tournaments, uniform crossover and redrawn keys. The best of old and young survive."""
    size, genes = swarm.keys.shape
    rivals = swarm.rng.integers(size, size=(_TOURNAMENT, 2, size))
    winners = np.take_along_axis(rivals, swarm.costs[rivals].argmin(axis=0)[None], axis=0)[0]
    is_crossed = (swarm.by_member() < _CROSSOVER) & (swarm.by_key() < 0.5)
    children = np.where(is_crossed, swarm.keys[winners[0]], swarm.keys[winners[1]])
    redrawn = swarm.rng.uniform(LOW, HIGH, children.shape)
    keys, costs = swarm.try_keys(
        np.where(swarm.by_key() < _MUTATED_KEYS / genes, redrawn, children)
    )
    keys, costs = np.vstack([keys, swarm.keys]), np.append(costs, swarm.costs)
    survivors = np.argsort(costs, kind="stable")[:size]
    swarm.keys, swarm.costs = keys[survivors], costs[survivors]


def gwo(swarm: Swarm, progress: float) -> None:
    """Grey wolves (Mirjalili, Mirjalili and Lewis 2014) close in on the three leaders."""
    reach = 2 * (1 - progress)
    aims = [
        leader - reach * (2 * swarm.by_key() - 1) * abs(2 * swarm.by_key() * leader - swarm.keys)
        for leader in swarm.leaders
    ]
    swarm.keys, swarm.costs = swarm.try_keys(np.mean(aims, axis=0))


def woa(swarm: Swarm, progress: float) -> None:
    """Whales (Mirjalili and Lewis 2016) circle the best or any other, or spiral in on the best."""
    keys, best = swarm.keys, swarm.leaders[0]
    stride = 2 * (1 - progress) * (2 * swarm.by_member() - 1)
    others = np.take_along_axis(keys, swarm.rng.integers(len(keys), size=keys.shape), axis=0)
    prey = np.where(abs(stride) < 1, best, others)
    circling = prey - stride * abs(2 * swarm.by_member() * prey - keys)
    turn = 2 * swarm.by_member() - 1
    spiralling = best + abs(best - keys) * np.exp(turn) * np.cos(2 * np.pi * turn)
    swarm.keys, swarm.costs = swarm.try_keys(
        np.where(swarm.by_member() < 0.5, circling, spiralling)
    )


def dbo(swarm: Swarm, progress: float) -> None:
    """Dung beetles (Xue and Shen 2023) roll, breed, forage or steal, and keep their best place."""
    rng, keys, best = swarm.rng, swarm.keys, swarm.leaders[0]
    heading = np.where(swarm.by_member() < 0.1, -1, 1)
    rolled = keys + 0.1 * heading * swarm.earlier + 0.3 * abs(keys - keys[swarm.costs.argmax()])
    danced = keys + np.tan(np.pi * swarm.by_member()) * abs(keys - swarm.earlier)
    low, high = _around(swarm.latest_best, progress)
    brood = swarm.latest_best + swarm.by_key() * (keys - low) + swarm.by_key() * (keys - high)
    brood = np.clip(brood, low, high)
    low, high = _around(best, progress)
    foraged = keys + rng.normal(size=(len(keys), 1)) * (keys - low) + swarm.by_key() * (keys - high)
    apart = abs(keys - swarm.latest_best) + abs(keys - best)
    stolen = best + 0.5 * rng.normal(size=keys.shape) * apart
    role = np.digitize(np.arange(len(keys)) / len(keys), _BEETLE_ROLES)[:, None]
    rolling = np.where(swarm.by_member() < 0.9, rolled, danced)
    moved, costs = swarm.try_keys(np.choose(role, [rolling, brood, foraged, stolen]))
    is_better = costs < swarm.costs
    swarm.earlier = keys
    swarm.keys = np.where(is_better[:, None], moved, keys)
    swarm.costs = np.minimum(costs, swarm.costs)


def _around(keys: Keys, progress: float) -> tuple[Keys, Keys]:
    """A region that shrinks to these keys."""
    ends = np.clip([keys * progress, keys * (2 - progress)], LOW, HIGH)
    return ends.min(axis=0), ends.max(axis=0)
