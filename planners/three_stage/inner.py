"""The four inner searches. Each leaves its answer in the sequencer's `best` and `best_cost`."""

import math

from ...sim.jit.kernel import kernel
from ..common.rng import below, shuffle, uniform
from ..common.sequences import copy_row
from .sequencer import Sequencer, populate, remember_if_better, tried
from .tours import perturb, study, uncross

# The paper prints none of these.
_AWARENESS = 0.1  # the odds that a crow flies off at random, as in Askarzadeh's crow search
_FIRST_STEP, _LAST_STEP, _PLAIN_STEP = 0.9, 0.3, 0.6  # shares of a tour
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.05, 0.001  # shares of the best cost
_SPARKS = 3  # for each firework, on average


@kernel
def ircsa(search: Sequencer) -> None:
    """Improved crow search: fly at random, study a crow, study the best, or uncross."""
    rng, count = search.rng, search.count
    populate(search)
    for iteration in range(search.iterations):
        step = _FIRST_STEP + (_LAST_STEP - _FIRST_STEP) * iteration / max(search.iterations - 1, 1)
        for crow in range(len(search.tours)):
            tour, move = search.tours[crow, :count], below(rng, 3)
            if uniform(rng) < _AWARENESS:
                shuffle(rng, tour)
            elif move == 0:
                uncross(search.pricer, tour)
            elif move == 1 and search.best_cost < math.inf:
                study(rng, tour, search.best, step)
            else:
                study(rng, tour, search.memories[_another(search, crow)], step)
            remember_if_better(search, crow)


@kernel
def rcsa(search: Sequencer) -> None:
    """Plain crow search: follow another crow by a fixed step, unless it notices."""
    populate(search)
    for _ in range(search.iterations):
        for crow in range(len(search.tours)):
            tour = search.tours[crow, : search.count]
            if uniform(search.rng) < _AWARENESS:
                shuffle(search.rng, tour)
            else:
                study(search.rng, tour, search.memories[_another(search, crow)], _PLAIN_STEP)
            remember_if_better(search, crow)


@kernel
def _another(search: Sequencer, crow: int) -> int:
    return (crow + 1 + below(search.rng, len(search.tours) - 1)) % len(search.tours)


@kernel
def rsaa(search: Sequencer) -> None:
    """Annealing from the best first tour, with a move for each member at each temperature."""
    populate(search)
    current, tour = search.memories[0, : search.count], search.tours[0, : search.count]
    cost = search.best_cost
    if cost < math.inf:
        copy_row(search.best, current)
    for cooling in range(search.iterations):
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (
            cooling / search.iterations
        )
        for _ in range(len(search.tours)):
            copy_row(current, tour)
            perturb(search.rng, tour)
            # Metropolis's rule, as the most that the new tour may cost.
            limit = cost - temperature * search.best_cost * math.log(uniform(search.rng))
            new_cost = tried(search, tour, limit)
            if new_cost < math.inf or cost == math.inf:
                cost = new_cost
                copy_row(tour, current)


@kernel
def rfwa(search: Sequencer) -> None:
    """Fireworks: a better one throws more sparks, and less far. Each moves to its best spark."""
    populate(search)
    for _ in range(search.iterations):
        for firework in range(len(search.tours)):
            tour, ahead = search.tours[firework, : search.count], 0
            for cost in search.costs:
                ahead += cost < search.costs[firework]
            rank = ahead / len(search.tours)
            for _ in range(1 + int(2 * (_SPARKS - 1) * (1 - rank) + 0.5)):
                copy_row(search.memories[firework], tour)
                for _ in range(1 + below(search.rng, 1 + int(rank * len(tour) / 2))):
                    perturb(search.rng, tour)
                remember_if_better(search, firework)
