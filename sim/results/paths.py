"""Zones and flown paths for maps, in the scenario's coordinates: (x_m, y_m) or (lon, lat)."""

from typing import NamedTuple

import numpy as np

from ...scenarios.model.risk.zones import NO_FLY
from ..airspace.ways import best_way, in_sequence
from ..jit.records import NONE
from ..state.world import World

Point = tuple[float, float]


class Outline(NamedTuple):
    name: str
    no_fly: bool
    risk_per_km: float  # the mean over the classes of drone
    rings: list[list[Point]]  # the outer one, then any holes, which run the other way round


def zone_outlines(world: World) -> list[Outline]:
    """In the order to paint them: later ones cover earlier ones."""
    if (chart := world.sky.chart) is None:
        return []
    from ..airspace.chart import rings_of  # It brings in shapely.

    rates = dict(zip(chart.layers, 1000 * world.sky.rates.mean(axis=0)[1:], strict=True))
    outlines = [
        Outline(
            name,
            meaning == NO_FLY,
            float(rates.get(meaning, 0.0)),
            [list(map(tuple, ring.tolist())) for ring in rings_of(shape)],
        )
        for name, meaning, shape in chart.drawn
    ]
    return sorted(outlines, key=lambda outline: outline.no_fly)


def flown_path(world: World, origin: str, place: str) -> list[Point]:
    """A drone's leg, from the one place through each corner that it turns at to the other."""
    sky, ends = world.sky, (world.place_index[origin], world.place_index[place])
    turns: list[Point] = []
    if world.has_detours:
        sequence = in_sequence(sky, *ends)
        _, first, last = best_way(sky, *sequence)
        corners = [] if first == NONE else [first]
        while corners and corners[-1] != last:
            corners.append(sky.towards[last, corners[-1]])
        spots = sky.spots[sky.places + np.array(corners, int)]
        points = sky.chart.as_written(np.column_stack([spots["east_m"], spots["north_m"]]))
        turns = [(x, y) for x, y in points.tolist()][:: 1 if sequence == ends else -1]
    return [_position(world, ends[0]), *turns, _position(world, ends[1])]


def _position(world: World, place: int) -> Point:
    scenario, row = world.scenario, world.place_rows[place]
    x, y = (row.lon, row.lat) if scenario.geographic else (row.x_m, row.y_m)
    return x or 0.0, y or 0.0
