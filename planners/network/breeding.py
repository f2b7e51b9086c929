"""NSGA-II's children: tournaments, crossover and mutation."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import below, shuffle, uniform
from ..common.sequences import copy_row
from .genome import Genome
from .moves import Mover, nudge


class Breeder(Bundle):
    mover: Mover
    crossover: float
    mutation: float
    gene_mutation: float
    is_plain: bool
    father: Genome
    is_kept: Ints  # by order


@kernel
def scatter(breeder: Breeder, members: IntGrid) -> None:
    decoder, rng = breeder.mover.decoder, breeder.mover.rng
    for genes in members:
        for gene in range(len(genes)):
            genes[gene] = below(rng, decoder.choices.genes[gene])
        copy_row(decoder.orders, genes)
        shuffle(rng, genes[: len(decoder.orders)])


@kernel
def _cross(breeder: Breeder, child: Genome, father: Genome) -> None:
    """Some orders keep their places and genes, and the others take the father's, in his sequence.

    The plain version keeps a stretch of the sequence. The default keeps the whole days of those
    drones that keep their depots.
    """
    rng, sequence, is_kept = breeder.mover.rng, child.sequence, breeder.is_kept
    one, other = below(rng, len(sequence)), below(rng, len(sequence))
    for position, order in enumerate(sequence):
        is_kept[order] = breeder.is_plain and min(one, other) <= position <= max(one, other)
    for drone in range(len(child.depots)):
        if uniform(rng) < 0.5:
            child.depots[drone] = father.depots[drone]
        elif not breeder.is_plain:
            for order in sequence:
                is_kept[order] |= child.drones[order] == drone
    for gene in range(len(child.genes) - len(child.sites) - 1, len(child.genes)):
        child.genes[gene] = child.genes[gene] if uniform(rng) < 0.5 else father.genes[gene]
    position = 0
    for order in father.sequence:
        if not is_kept[order]:
            while is_kept[sequence[position]]:
                position += 1
            sequence[position], position = order, position + 1
            child.drones[order], child.cuts[order] = father.drones[order], father.cuts[order]
            child.pads[order] = father.pads[order]


@kernel
def _mutate(breeder: Breeder, child: Ints) -> None:
    decoder, rng = breeder.mover.decoder, breeder.mover.rng
    for gene in range(len(child)):
        if uniform(rng) < breeder.gene_mutation:
            value = below(rng, decoder.choices.genes[gene])
            if gene < len(decoder.orders):
                child[gene], child[value] = child[value], child[gene]
            else:
                child[gene] = value


@kernel
def breed(breeder: Breeder, parents: IntGrid, children: IntGrid) -> None:
    """The parents are in order of fitness, so the lower of two numbers wins a tournament."""
    decoder, rng, size = breeder.mover.decoder, breeder.mover.rng, len(parents)
    genes, archive = decoder.genome.genes, decoder.archive
    for child in children:
        copy_row(parents[min(below(rng, size), below(rng, size))], genes)
        is_crossed = uniform(rng) < breeder.crossover
        if is_crossed:
            copy_row(parents[min(below(rng, size), below(rng, size))], breeder.father.genes)
            _cross(breeder, decoder.genome, breeder.father)
        if uniform(rng) < breeder.mutation:
            _mutate(breeder, genes)
        elif not (breeder.is_plain or is_crossed):
            # A copy would teach nothing. It becomes a neighbour of any plan that is still unbeaten.
            if archive.count:
                copy_row(archive.genes[below(rng, archive.count)], genes)
            nudge(breeder.mover, int(decoder.orders[below(rng, len(decoder.orders))]))
            genes[-1] = below(rng, decoder.choices.genes[-1]) if uniform(rng) < 0.2 else genes[-1]
        copy_row(genes, child)
