"""Anneals genomes on one weighted sum of the objectives. With no steps, it only evaluates them."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import below, uniform
from ..common.sequences import copy_row
from .decoding import evaluate
from .genome import CAUTION_GENE
from .moves import Mover, random_move

_COOLING = 0.02  # the last temperature, as a share of the first
_SECOND_MOVE = 0.3  # the probability that a step makes two moves
_MOVE_LEFT_OUT = 0.5  # the probability that a move is on an unserved order, if there is one


class Annealer(Bundle):
    """The settings of an annealing run, and its current genome."""

    mover: Mover
    weights: Floats  # all zero for the scenario's own objective
    temperature: float  # the first temperature, as a share of the sum for an average order
    steps: int
    # The steps that the next call takes. A run of one genome may be made in several calls.
    first_step: int
    end_step: int
    level: int  # the level of caution that the decoder's world is set to
    current: Ints
    left_out: Ints  # the orders that `current` leaves unserved
    left_count: int
    violation: float  # of `current`
    total: float  # its weighted sum
    best_violation: float
    best_sum: float  # the weighted sum of the best genome
    best_priority: float  # of the orders that it leaves out, summed


@kernel
def _weighted(annealer: Annealer) -> float:
    """The weighted sum of the objectives for the genome that was evaluated last."""
    decoder, total, total_weight = annealer.mover.decoder, 0.0, 0.0
    for objective, weight in enumerate(annealer.weights):
        total += weight * decoder.values[objective]
        total_weight += weight
    return total if total_weight > 0 else decoder.objective


@kernel
def _anneal(annealer: Annealer, best: Ints, values: Floats) -> float:
    """Replace `best` with the best genome found from it, and `values` with its objectives.

    Genomes compare by violation, then by weighted sum, and then by the priorities that they leave
    out. Return the best one's violation.
    """
    decoder, rng = annealer.mover.decoder, annealer.mover.rng
    trial = decoder.genome.genes
    if annealer.first_step == 0:
        annealer.violation = annealer.best_violation = annealer.total = math.inf
        annealer.left_count = 0
        copy_row(best, annealer.current)
    for step in range(annealer.first_step, annealer.end_step):
        copy_row(annealer.current, trial)
        if step > 0:  # Step 0 evaluates the genome as it was given.
            moves = 2 if uniform(rng) < _SECOND_MOVE else 1
            for _ in range(moves):
                orders = decoder.orders
                if annealer.left_count > 0 and uniform(rng) < _MOVE_LEFT_OUT:
                    orders = annealer.left_out[: annealer.left_count]
                random_move(annealer.mover, int(orders[below(rng, len(orders))]))
        evaluate(decoder)
        new_total = _weighted(annealer)
        temperature = annealer.temperature * _COOLING ** (step / (annealer.steps + 1))
        allowance = -temperature * math.log(uniform(rng)) / len(decoder.orders)
        if (decoder.violation, new_total) <= (annealer.violation, annealer.total * (1 + allowance)):
            annealer.violation, annealer.total = decoder.violation, new_total
            annealer.left_count = decoder.left_count
            copy_row(trial, annealer.current)
            copy_row(decoder.left_out[: decoder.left_count], annealer.left_out)
            rank = decoder.violation, new_total, decoder.left_priority
            if rank < (annealer.best_violation, annealer.best_sum, annealer.best_priority):
                annealer.best_violation, annealer.best_sum, annealer.best_priority = rank
                copy_row(trial, best)
                copy_row(decoder.values, values)
    return annealer.best_violation


@kernel
def anneal(annealer: Annealer, members: IntGrid, values: FloatGrid, violations: Floats) -> None:
    """Anneal, in place, each member at the annealer's level of caution, and write its results."""
    for index, genes in enumerate(members):
        if genes[CAUTION_GENE] == annealer.level:
            violations[index] = _anneal(annealer, genes, values[index])
