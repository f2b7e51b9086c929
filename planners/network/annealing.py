"""Anneals genomes on one weighted sum of the objectives. With no steps, it only evaluates them."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid, Floats, IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import below, uniform
from ..common.sequences import copy_row
from .decoding import evaluate
from .moves import Mover, nudge

_COOLING = 0.02  # the last temperature, as a share of the first


class Annealer(Bundle):
    mover: Mover
    weights: Floats  # all zero for the scenario's own objective
    temperature: float  # the first temperature, as a share of the sum for an average order
    steps: int
    level: int  # of caution: the one that the world has now
    current: Ints
    left_out: Ints  # by `current`
    best_sum: float


@kernel
def _weighted(annealer: Annealer) -> float:
    decoder, total, whole = annealer.mover.decoder, 0.0, 0.0
    for objective, weight in enumerate(annealer.weights):
        total, whole = total + weight * decoder.values[objective], whole + weight
    return total if whole > 0 else decoder.objective


@kernel
def _anneal(annealer: Annealer, best: Ints, values: Floats) -> float:
    """Gives the faults of the best genome, which takes the place of the one given."""
    decoder, rng, trial = (
        annealer.mover.decoder,
        annealer.mover.rng,
        annealer.mover.decoder.genome.genes,
    )
    faults, total, best_faults, left_count = math.inf, math.inf, math.inf, 0
    copy_row(best, annealer.current)
    for step in range(annealer.steps + 1):
        copy_row(annealer.current, trial)
        for _ in range(int(step > 0) + int(step > 0 and uniform(rng) < 0.3)):
            is_rescue = left_count > 0 and uniform(rng) < 0.5
            orders = annealer.left_out[:left_count] if is_rescue else decoder.orders
            nudge(annealer.mover, int(orders[below(rng, len(orders))]))
        evaluate(decoder)
        new_total, temperature = (
            _weighted(annealer),
            annealer.temperature * _COOLING ** (step / (annealer.steps + 1)),
        )
        limit = total * (1 - temperature * math.log(uniform(rng)) / len(decoder.orders))
        if (decoder.faults, new_total) <= (faults, limit):
            faults, total, left_count = decoder.faults, new_total, decoder.left_count
            copy_row(trial, annealer.current)
            copy_row(decoder.left_out[:left_count], annealer.left_out)
            if (faults, total) < (best_faults, annealer.best_sum):
                best_faults, annealer.best_sum = faults, total
                copy_row(trial, best)
                copy_row(decoder.values, values)
    return best_faults


@kernel
def anneal(annealer: Annealer, members: IntGrid, values: FloatGrid, faults: Floats) -> None:
    """Each member that has the annealer's level of caution."""
    for index, genes in enumerate(members):
        if genes[-1] == annealer.level:
            faults[index] = _anneal(annealer, genes, values[index])
