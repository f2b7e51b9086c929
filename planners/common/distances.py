"""The table of distances for a search, where the time limit leaves room to work it out."""

import copy

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import FloatGrid
from ...sim.physics.distance import MOST_TABLED_PLACES, distance_m, with_distance_table
from ...sim.state.world import World
from ..budget import Budget, Slicer

_TABLE_SHARE = 0.25  # of the time, at most
_FEW_PLACES = 300


def tabled_in_time(world: World, budget: Budget) -> World:
    """Ways round zones can take seconds to tabulate. Without the table, each is found as needed."""
    count = len(world.places)
    is_slow = world.has_detours and _FEW_PLACES < count <= MOST_TABLED_PLACES
    if not is_slow or len(world.distance_table_m):
        return with_distance_table(world)
    table_m, allowed = np.zeros((count, count)), budget.for_set_up(_TABLE_SHARE)
    for part in Slicer(count // 100).slices(count):
        if part.start and allowed.elapsed_s * (count / part.start - 1) > allowed.left_s:
            return world
        _fill_rows(world, table_m, part.start, part.stop)
    tabled = copy.copy(world)
    tabled.distance_table_m = table_m
    return tabled


@kernel
def _fill_rows(world: World, table_m: FloatGrid, first: int, end: int) -> None:
    for origin in range(first, end):
        for place in range(len(world.places)):
            table_m[origin, place] = distance_m(world, origin, place)
