"""The coot algorithm, one evaluation at a time, so that it can stop and go on anywhere."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import UNLIMITED, Floats
from ..common.rng import uniform
from ..rules.decoder import decode
from .flock import Flock, Rank
from .moves import bounded, chained, fitness_pull, followed, leader_of, led, swing, wandered


@kernel
def _beats(rank: Rank, other: Rank) -> bool:
    if rank.unserved != other.unserved:
        return rank.unserved < other.unserved
    return rank.objective < other.objective


@kernel
def _copy(flock: Flock, source: int, target: int) -> None:
    for at in range(flock.keys.shape[1]):
        flock.keys[target, at] = flock.keys[source, at]
    flock.ranks[target] = flock.ranks[source]


@kernel
def _draw_swings(flock: Flock, swings: Floats) -> None:
    for at in range(len(swings)):
        swings[at] = swing(uniform(flock.rng), 2 * uniform(flock.rng) - 1)


@kernel
def _choose_swings(flock: Flock) -> None:
    """A move takes the generation's random factors with probability P1, and else draws its own."""
    if uniform(flock.rng) < flock.p1:
        for at in range(len(flock.swings)):
            flock.swings[at] = flock.shared_swings[at]
    else:
        _draw_swings(flock, flock.swings)


@kernel
def _scatter(flock: Flock, coot: int) -> None:
    """Equation 38."""
    for at in range(flock.keys.shape[1]):
        flock.keys[coot, at] = uniform(flock.rng)


@kernel
def _follow(flock: Flock, coot: int) -> None:
    keys, leader = flock.keys[coot], flock.keys[flock.coots + leader_of(coot, flock.leaders)]
    _choose_swings(flock)
    for at in range(len(keys)):
        keys[at] = bounded(followed(keys[at], leader[at], flock.swings[at]))


@kernel
def _chain(flock: Flock, coot: int) -> None:
    keys, ahead, pull = flock.keys[coot], flock.keys[coot - 1], 0.5
    if flock.weighs_chain:
        pull = fitness_pull(flock.ranks[coot].objective, flock.ranks[coot - 1].objective)
    for at in range(len(keys)):
        keys[at] = chained(keys[at], ahead[at], pull)


@kernel
def _wander(flock: Flock, coot: int) -> None:
    keys = flock.keys[coot]
    for at in range(len(keys)):
        keys[at] = wandered(keys[at], uniform(flock.rng), uniform(flock.rng), flock.reach)


@kernel
def _lead(flock: Flock, leader: int) -> None:
    keys, best = flock.keys[leader], flock.keys[-1]
    _choose_swings(flock)
    is_plus = uniform(flock.rng) < 0.5
    for at in range(len(keys)):
        keys[at] = bounded(led(keys[at], best[at], flock.swings[at], flock.stride, is_plus))


@kernel
def _move(flock: Flock, row: int) -> None:
    if flock.is_scattering:
        _scatter(flock, row)
    elif row >= flock.coots:
        _lead(flock, row)
    elif uniform(flock.rng) < 0.5:
        _follow(flock, row)
    elif uniform(flock.rng) < 0.5 and row > 0:
        _chain(flock, row)
    else:
        _wander(flock, row)


@kernel
def _evaluate(flock: Flock, row: int) -> None:
    decoder, keys, rank = flock.decoder, flock.keys[row], flock.ranks[row]
    orders = len(decoder.sequence)
    rank.objective = decode(decoder, keys[:orders], keys[orders:])
    rank.unserved = decoder.unserved
    flock.evaluations += 1


@kernel
def _rival(flock: Flock, coot: int) -> int:
    """The leader whose place a coot may take: its group's, or else the worst of all."""
    rival, rank = flock.coots + leader_of(coot, flock.leaders), flock.ranks[coot]
    if flock.shares_leaders:
        for leader in range(flock.coots, flock.coots + flock.leaders):
            other = flock.ranks[leader]
            if other.unserved == rank.unserved and other.objective == rank.objective:
                return leader  # or copies of one plan would soon hold every place
            if _beats(flock.ranks[rival], other):
                rival = leader
    return rival


@kernel
def _keep_if_better(flock: Flock, row: int, holder: int) -> None:
    """Many keys decode to one plan. Ties go to the newer, so that the search can cross them."""
    if not _beats(flock.ranks[holder], flock.ranks[row]):
        _copy(flock, row, holder)


@kernel
def _regenerate(flock: Flock) -> None:
    """Start again with new coots. Only the best position is kept, as a leader."""
    flock.is_scattering, flock.age = True, 0
    for leader in range(flock.coots, flock.coots + flock.leaders):
        flock.ranks[leader].unserved = UNLIMITED
    _copy(flock, len(flock.keys) - 1, flock.coots)


@kernel
def _next_generation(flock: Flock) -> None:
    flock.generations, flock.age = flock.generations + 1, flock.age + 1
    flock.turn, flock.is_scattering = 0, False
    if uniform(flock.rng) < flock.regeneration:
        _regenerate(flock)
    flock.reach = flock.alpha1**flock.age
    flock.stride = 1 + flock.alpha2**flock.age
    _draw_swings(flock, flock.shared_swings)


@kernel
def swim(flock: Flock, until: int) -> None:
    """Search until there have been this many evaluations, or one gives a new best."""
    best, is_better = len(flock.keys) - 1, False
    while flock.evaluations < until and not is_better:
        row = flock.turn
        _move(flock, row)
        _evaluate(flock, row)
        is_better = _beats(flock.ranks[row], flock.ranks[best])
        _keep_if_better(flock, row, best)
        if row < flock.coots:
            _keep_if_better(flock, row, _rival(flock, row))
        flock.turn += 1
        moving_leaders = flock.leaders if flock.moves_leaders and not flock.is_scattering else 0
        if flock.turn == flock.coots + moving_leaders:
            _next_generation(flock)
