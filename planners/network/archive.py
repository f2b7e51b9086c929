"""The archive of non-dominated genomes, out of all that have been evaluated."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import UNLIMITED, FloatGrid, Floats, IntGrid, Ints, floats
from ...sim.jit.struct import Bundle
from ..common.sequences import copy_row

OBJECTIVES = ("cost", "robust_time_s", "risk", "fleet_cost")

_MOST_PLANS, _MOST_GENES = 1_500, 4_000_000
_ROUNDING = 1 + 1e-9  # Two sums of the same terms count as equal.


class Archive(Bundle):
    """The first `count` rows hold genomes of which none dominates another."""

    genes: IntGrid
    values: FloatGrid  # of the `OBJECTIVES`
    count: int
    unserved: int  # the fewest of any genome so far; every row has this many
    # By objective: the working space of `_nearest`
    lows: Floats
    highs: Floats


def new_archive(genes: int, most: int = _MOST_PLANS) -> Archive:
    size = min(most, max(_MOST_GENES // genes, 2 * len(OBJECTIVES)))
    return Archive(
        genes=np.zeros((size, genes), np.int64),
        values=np.zeros((size, len(OBJECTIVES))),
        unserved=UNLIMITED,
        lows=floats(len(OBJECTIVES)),
        highs=floats(len(OBJECTIVES)),
    )


@kernel
def _is_no_worse(a: Floats, b: Floats) -> bool:
    is_no_worse = True
    for objective in range(len(a)):
        is_no_worse &= a[objective] <= b[objective] * _ROUNDING
    return is_no_worse


@kernel
def _nearest(archive: Archive, values: Floats) -> int:
    """The row nearest to these values in scaled L1 distance, sparing each objective's best."""
    kept = archive.values[: archive.count]
    for objective in range(len(values)):
        archive.lows[objective], archive.highs[objective] = values[objective], values[objective]
        for row in kept:
            archive.lows[objective] = min(archive.lows[objective], row[objective])
            archive.highs[objective] = max(archive.highs[objective], row[objective])
    nearest, least = 0, math.inf
    for index, row in enumerate(kept):
        apart = 0.0
        for objective in range(len(values)):
            span = archive.highs[objective] - archive.lows[objective]
            if span > 0:
                apart += abs(row[objective] - values[objective]) / span
                if row[objective] == archive.lows[objective]:
                    apart += len(values)  # as much as any two rows can be apart
        if apart < least:
            nearest, least = index, apart
    return nearest


@kernel
def add_if_undominated(archive: Archive, genes: Ints, values: Floats, unserved: int) -> None:
    """Add a genome unless a row is as good, and drop the rows that it dominates.

    Serving more orders comes before every objective. In a full archive it replaces the nearest row.
    """
    if unserved > archive.unserved:
        return
    if unserved < archive.unserved:
        archive.unserved, archive.count = unserved, 0
    for index in range(archive.count - 1, -1, -1):
        if _is_no_worse(archive.values[index], values):
            return
    for index in range(archive.count - 1, -1, -1):
        if _is_no_worse(values, archive.values[index]):
            archive.count -= 1
            copy_row(archive.genes[archive.count], archive.genes[index])
            copy_row(archive.values[archive.count], archive.values[index])
    if archive.count < len(archive.genes):
        slot = archive.count
        archive.count += 1
    else:
        slot = _nearest(archive, values)
    copy_row(genes, archive.genes[slot])
    copy_row(values, archive.values[slot])
