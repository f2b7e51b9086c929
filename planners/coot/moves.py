"""How one key moves. The equation numbers are those of Şahin (2026)."""

import math

from ...sim.jit.kernel import kernel


@kernel
def swing(r1: float, r: float) -> float:
    """The random factor of equations 42 and 43, for r1 in [0, 1] and r in [-1, 1]."""
    return r1 * math.cos(2 * math.pi * r)


@kernel
def wandered(key: float, target: float, share: float, reach: float) -> float:
    """Equation 39: a random share of the way to a random target. `reach` is the paper's A."""
    return key + share * reach * (target - key)


@kernel
def chained(key: float, ahead: float, pull: float) -> float:
    """Equation 40 with a pull of one half, and equation 45 with `fitness_pull`."""
    return pull * ahead + (1 - pull) * key


@kernel
def fitness_pull(objective: float, ahead_objective: float) -> float:
    """The weight of the coot ahead when each weighs 1 / objective, with no division by zero."""
    total = objective + ahead_objective
    return objective / total if total > 0 else 0.5


@kernel
def followed(key: float, leader: float, swung: float) -> float:
    """Equation 42."""
    return leader + 2 * swung * (leader - key)


@kernel
def led(leader: float, best: float, swung: float, stride: float, is_plus: bool) -> float:
    """Equation 43, as printed. `stride` is the paper's B."""
    return stride * swung * (best - leader) + (best if is_plus else -best)


@kernel
def leader_of(coot: int, leaders: int) -> int:
    """Equation 41, with coots and leaders counted from zero."""
    return (coot + 1) % leaders


@kernel
def bounded(key: float) -> float:
    return min(max(key, 0.0), 1.0)
