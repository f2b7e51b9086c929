"""NSGA-II's children: tournaments, crossover and mutation."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import below, shuffle, uniform
from ..common.sequences import copy_row
from .genome import CAUTION_GENE, Genome
from .moves import Mover, random_move

_NEW_CAUTION = 0.2  # the probability that a neighbour of an archived genome redraws its caution


class Breeder(Bundle):
    """The settings and the working space of `breed`."""

    mover: Mover
    crossover: float  # the probability for a child
    mutation: float  # likewise
    gene_mutation: float  # the probability for each gene of a child that mutates
    is_plain: bool  # only the paper's operators
    mate: Genome  # the second parent
    is_kept: Ints  # by order: the child has it from the first parent


@kernel
def randomise(breeder: Breeder, members: IntGrid) -> None:
    """Fill each row with a uniformly random genome."""
    decoder, rng = breeder.mover.decoder, breeder.mover.rng
    for genes in members:
        for gene in range(len(genes)):
            genes[gene] = below(rng, decoder.choices.genes[gene])
        copy_row(decoder.orders, genes)
        shuffle(rng, genes[: len(decoder.orders)])


@kernel
def _cross(breeder: Breeder, child: Genome, mate: Genome) -> None:
    """Order crossover, in place: `child` starts as a copy of the first parent.

    Some orders keep their positions and genes. The others take the genes and the sequence of
    `mate`. The plain version keeps a segment of the sequence. The default keeps all the orders of
    those drones that keep their depots.
    """
    rng, sequence, is_kept = breeder.mover.rng, child.sequence, breeder.is_kept
    one, other = below(rng, len(sequence)), below(rng, len(sequence))
    for position, order in enumerate(sequence):
        is_kept[order] = breeder.is_plain and min(one, other) <= position <= max(one, other)
    for drone in range(len(child.depots)):
        if uniform(rng) < 0.5:
            child.depots[drone] = mate.depots[drone]
        elif not breeder.is_plain:
            for order in sequence:
                is_kept[order] |= child.drones[order] == drone
    # The sites' genes and the level of caution come from either parent.
    for gene in range(len(child.genes) - len(child.sites) - 1, len(child.genes)):
        if uniform(rng) >= 0.5:
            child.genes[gene] = mate.genes[gene]
    position = 0
    for order in mate.sequence:
        if not is_kept[order]:
            while is_kept[sequence[position]]:
                position += 1
            sequence[position] = order
            position += 1
            child.drones[order] = mate.drones[order]
            child.cuts[order] = mate.cuts[order]
            child.pads[order] = mate.pads[order]


@kernel
def _mutate(breeder: Breeder, child: Ints) -> None:
    """Redraw some genes. One in the sequence swaps with another, to keep it a permutation."""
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
    """Fill `children`. `parents` are sorted best first, so the lower row wins a tournament."""
    decoder, rng, size = breeder.mover.decoder, breeder.mover.rng, len(parents)
    genes, archive = decoder.genome.genes, decoder.archive
    for child in children:
        copy_row(parents[min(below(rng, size), below(rng, size))], genes)
        is_crossed = uniform(rng) < breeder.crossover
        if is_crossed:
            copy_row(parents[min(below(rng, size), below(rng, size))], breeder.mate.genes)
            _cross(breeder, decoder.genome, breeder.mate)
        if uniform(rng) < breeder.mutation:
            _mutate(breeder, genes)
        elif not (breeder.is_plain or is_crossed):
            # A copy of a parent would add nothing, so take a neighbour of an archived genome.
            if archive.count:
                copy_row(archive.genes[below(rng, archive.count)], genes)
            random_move(breeder.mover, int(decoder.orders[below(rng, len(decoder.orders))]))
            if uniform(rng) < _NEW_CAUTION:
                genes[CAUTION_GENE] = below(rng, decoder.choices.genes[CAUTION_GENE])
        copy_row(genes, child)
