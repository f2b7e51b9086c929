"""The coot algorithm's main loop, which can pause and resume after any evaluation."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import UNLIMITED, Floats
from ..common.rng import uniform
from ..rules.decoder import decode
from .flock import Fitness, Flock
from .moves import (
    chain_move,
    clipped,
    cosine_factor,
    fitness_weight,
    follow_move,
    leader_move,
    leader_of,
    random_move,
)


@kernel
def _is_better(fitness: Fitness, other: Fitness) -> bool:
    if fitness.unserved != other.unserved:
        return fitness.unserved < other.unserved
    return fitness.objective < other.objective


@kernel
def _copy(flock: Flock, source: int, target: int) -> None:
    for at in range(flock.keys.shape[1]):
        flock.keys[target, at] = flock.keys[source, at]
    flock.fitness[target] = flock.fitness[source]


@kernel
def _draw_factors(flock: Flock, factors: Floats) -> None:
    for at in range(len(factors)):
        factors[at] = cosine_factor(uniform(flock.rng), 2 * uniform(flock.rng) - 1)


@kernel
def _choose_factors(flock: Flock) -> None:
    """A move takes the generation's random factors with probability P1, and else draws its own."""
    if uniform(flock.rng) < flock.p1:
        for at in range(len(flock.factors)):
            flock.factors[at] = flock.shared_factors[at]
    else:
        _draw_factors(flock, flock.factors)


@kernel
def _randomise(flock: Flock, coot: int) -> None:
    """Equation 38: a uniformly random position."""
    for at in range(flock.keys.shape[1]):
        flock.keys[coot, at] = uniform(flock.rng)


@kernel
def _follow_leader(flock: Flock, coot: int) -> None:
    keys, leader = flock.keys[coot], flock.keys[flock.coots + leader_of(coot, flock.leaders)]
    _choose_factors(flock)
    for at in range(len(keys)):
        keys[at] = clipped(follow_move(keys[at], leader[at], flock.factors[at]))


@kernel
def _chain(flock: Flock, coot: int) -> None:
    keys, ahead, weight = flock.keys[coot], flock.keys[coot - 1], 0.5
    if flock.weighs_chain:
        weight = fitness_weight(flock.fitness[coot].objective, flock.fitness[coot - 1].objective)
    for at in range(len(keys)):
        keys[at] = chain_move(keys[at], ahead[at], weight)


@kernel
def _move_at_random(flock: Flock, coot: int) -> None:
    keys = flock.keys[coot]
    for at in range(len(keys)):
        keys[at] = random_move(keys[at], uniform(flock.rng), uniform(flock.rng), flock.random_scale)


@kernel
def _move_leader(flock: Flock, leader: int) -> None:
    keys, best = flock.keys[leader], flock.keys[-1]
    _choose_factors(flock)
    is_plus = uniform(flock.rng) < 0.5
    for at in range(len(keys)):
        moved = leader_move(keys[at], best[at], flock.factors[at], flock.leader_scale, is_plus)
        keys[at] = clipped(moved)


@kernel
def _move(flock: Flock, row: int) -> None:
    """Move one row: a coot follows its leader, makes a chain movement, or moves at random."""
    if flock.is_initialising:
        _randomise(flock, row)
    elif row >= flock.coots:
        _move_leader(flock, row)
    elif uniform(flock.rng) < 0.5:
        _follow_leader(flock, row)
    elif uniform(flock.rng) < 0.5 and row > 0:
        _chain(flock, row)
    else:
        _move_at_random(flock, row)


@kernel
def _evaluate(flock: Flock, row: int) -> None:
    decoder, keys, fitness = flock.decoder, flock.keys[row], flock.fitness[row]
    orders = len(decoder.sequence)
    fitness.objective = decode(decoder, keys[:orders], keys[orders:])
    fitness.unserved = decoder.unserved
    flock.evaluations += 1


@kernel
def _leader_to_replace(flock: Flock, coot: int) -> int:
    """The leader whose place a coot may take: its group's, or else the worst of all."""
    worst, fitness = flock.coots + leader_of(coot, flock.leaders), flock.fitness[coot]
    if flock.shares_leaders:
        for leader in range(flock.coots, flock.coots + flock.leaders):
            other = flock.fitness[leader]
            if other.unserved == fitness.unserved and other.objective == fitness.objective:
                return leader  # Otherwise copies of one plan would soon replace every leader.
            if _is_better(flock.fitness[worst], other):
                worst = leader
    return worst


@kernel
def _keep_if_better(flock: Flock, row: int, holder: int) -> None:
    """Copy a row over `holder` unless that is better.

    Many positions decode to the same plan. Ties go to the newer, so the search can cross plateaus.
    """
    if not _is_better(flock.fitness[holder], flock.fitness[row]):
        _copy(flock, row, holder)


@kernel
def _regenerate(flock: Flock) -> None:
    """Start again with new coots. Only the best position is kept, as a leader."""
    flock.is_initialising, flock.age = True, 0
    for leader in range(flock.coots, flock.coots + flock.leaders):
        flock.fitness[leader].unserved = UNLIMITED
    _copy(flock, len(flock.keys) - 1, flock.coots)


@kernel
def _next_generation(flock: Flock) -> None:
    flock.generations += 1
    flock.age += 1
    flock.next_row, flock.is_initialising = 0, False
    if uniform(flock.rng) < flock.regeneration:
        _regenerate(flock)
    flock.random_scale = flock.alpha1**flock.age
    flock.leader_scale = 1 + flock.alpha2**flock.age
    _draw_factors(flock, flock.shared_factors)


@kernel
def run_flock(flock: Flock, until: int) -> None:
    """Search until `flock.evaluations` reaches `until`, or a new best position is found."""
    best, is_better = len(flock.keys) - 1, False
    while flock.evaluations < until and not is_better:
        row = flock.next_row
        _move(flock, row)
        _evaluate(flock, row)
        is_better = _is_better(flock.fitness[row], flock.fitness[best])
        _keep_if_better(flock, row, best)
        if row < flock.coots:
            _keep_if_better(flock, row, _leader_to_replace(flock, row))
        flock.next_row += 1
        moving_leaders = flock.leaders if flock.moves_leaders and not flock.is_initialising else 0
        if flock.next_row == flock.coots + moving_leaders:
            _next_generation(flock)
