"""The update equations for one key of a position, numbered as in Şahin (2026)."""

import math

from ...sim.jit.kernel import kernel


@kernel
def cosine_factor(r1: float, r: float) -> float:
    """The random factor of equations 42 and 43, for r1 in [0, 1] and r in [-1, 1]."""
    return r1 * math.cos(2 * math.pi * r)


@kernel
def random_move(key: float, target: float, share: float, scale: float) -> float:
    """Equation 39: a random share of the way to a random target. `scale` is the paper's A."""
    return key + share * scale * (target - key)


@kernel
def chain_move(key: float, ahead: float, weight: float) -> float:
    """Chain movement: equation 40 with a weight of 0.5, and 45 with `fitness_weight`."""
    return weight * ahead + (1 - weight) * key


@kernel
def fitness_weight(objective: float, ahead_objective: float) -> float:
    """The weight of the coot ahead when each weighs 1 / objective, with no division by zero."""
    total = objective + ahead_objective
    return objective / total if total > 0 else 0.5


@kernel
def follow_move(key: float, leader: float, factor: float) -> float:
    """Equation 42: to a point around the leader. `factor` is a `cosine_factor`."""
    return leader + 2 * factor * (leader - key)


@kernel
def leader_move(leader: float, best: float, factor: float, scale: float, is_plus: bool) -> float:
    """Equation 43, as printed: a leader moves about the best position. `scale` is the paper's B."""
    return scale * factor * (best - leader) + (best if is_plus else -best)


@kernel
def leader_of(coot: int, leaders: int) -> int:
    """Equation 41, with coots and leaders counted from zero."""
    return (coot + 1) % leaders


@kernel
def clipped(key: float) -> float:
    return min(max(key, 0.0), 1.0)
