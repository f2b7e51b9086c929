"""The four inner searches, which sequence the orders of two trips that are being merged.

Each leaves its answer in `search.best` and `search.best_cost`.
"""

import math

from ...sim.jit.kernel import kernel
from ..common.rng import below, shuffle, uniform
from ..common.sequences import copy_row
from .inner_state import InnerSearch, evaluate_tour, populate, remember_if_better
from .moves import copy_segment, perturb, two_opt

# The paper prints none of these.
_AWARENESS = 0.1  # the probability of a random move, as in Askarzadeh's crow search
_FIRST_STEP, _LAST_STEP, _PLAIN_STEP = 0.9, 0.3, 0.6  # shares of a tour
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.05, 0.001  # shares of the best cost
_SPARKS = 3  # for each firework, on average


@kernel
def ircsa(search: InnerSearch) -> None:
    """Improved crow search: each crow shuffles, runs 2-opt, or copies from the best or another."""
    rng, count = search.rng, search.count
    populate(search)
    for iteration in range(search.iterations):
        step = _FIRST_STEP + (_LAST_STEP - _FIRST_STEP) * iteration / max(search.iterations - 1, 1)
        for crow in range(len(search.tours)):
            tour, move = search.tours[crow, :count], below(rng, 3)
            if uniform(rng) < _AWARENESS:
                shuffle(rng, tour)
            elif move == 0:
                two_opt(search.pricer, tour)
            elif move == 1 and search.best_cost < math.inf:
                copy_segment(rng, tour, search.best, step)
            else:
                copy_segment(rng, tour, search.memories[_another(search, crow)], step)
            remember_if_better(search, crow)


@kernel
def rcsa(search: InnerSearch) -> None:
    """Plain crow search: each crow shuffles, or copies a fixed share of another's memory."""
    populate(search)
    for _ in range(search.iterations):
        for crow in range(len(search.tours)):
            tour = search.tours[crow, : search.count]
            if uniform(search.rng) < _AWARENESS:
                shuffle(search.rng, tour)
            else:
                copy_segment(search.rng, tour, search.memories[_another(search, crow)], _PLAIN_STEP)
            remember_if_better(search, crow)


@kernel
def _another(search: InnerSearch, crow: int) -> int:
    return (crow + 1 + below(search.rng, len(search.tours) - 1)) % len(search.tours)


@kernel
def rsaa(search: InnerSearch) -> None:
    """Simulated annealing from the best initial tour. A temperature has one move per member."""
    populate(search)
    current, tour = search.memories[0, : search.count], search.tours[0, : search.count]
    cost = search.best_cost
    if cost < math.inf:
        copy_row(search.best, current)
    for cooling in range(search.iterations):
        progress = cooling / search.iterations
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** progress
        for _ in range(len(search.tours)):
            copy_row(current, tour)
            perturb(search.rng, tour)
            # Metropolis's rule, as the most that the new tour may cost.
            threshold = cost - temperature * search.best_cost * math.log(uniform(search.rng))
            new_cost = evaluate_tour(search, tour, threshold)
            if new_cost < math.inf or cost == math.inf:
                cost = new_cost
                copy_row(tour, current)


@kernel
def rfwa(search: InnerSearch) -> None:
    """Fireworks: a better one throws more sparks, and less far. Each moves to its best spark."""
    populate(search)
    for _ in range(search.iterations):
        for firework in range(len(search.tours)):
            tour, ahead = search.tours[firework, : search.count], 0
            for cost in search.costs:
                ahead += cost < search.costs[firework]
            rank = ahead / len(search.tours)
            sparks = 1 + int(2 * (_SPARKS - 1) * (1 - rank) + 0.5)
            most_moves = 1 + int(rank * len(tour) / 2)
            for _ in range(sparks):
                copy_row(search.memories[firework], tour)
                for _ in range(1 + below(search.rng, most_moves)):
                    perturb(search.rng, tour)
                remember_if_better(search, firework)
