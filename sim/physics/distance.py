"""Distances and directions between places."""

import copy
import math

import numpy as np

from ..airspace.legs import LENGTH, arc_m, ask
from ..jit.kernel import inline_kernel, kernel, shared_kernel
from ..state.world import World

MOST_TABLED_PLACES = 2_500


@kernel
def straight_m(world: World, origin: int, place: int) -> float:
    a, b = world.places[np.uint64(origin)], world.places[np.uint64(place)]
    return arc_m(world.radius_m, a.x_m - b.x_m, a.y_m - b.y_m, a.z_m - b.z_m)


@kernel
def _computed_m(world: World, origin: int, place: int) -> float:
    if world.has_detours:
        return ask(world.sky.address, world.sky, LENGTH, origin, place)
    return straight_m(world, origin, place)


@inline_kernel
def distance_m(world: World, origin: int, place: int) -> float:
    """As a drone flies it, round any zones."""
    if len(world.distance_table_m) == 0:
        return _computed_m(world, origin, place)
    # Unsigned indices spare the test for a negative one, in the planners' hottest line.
    length_m: float = world.distance_table_m[np.uint64(origin), np.uint64(place)]
    return length_m


def with_distance_table(world: World) -> World:
    """The same world with its distances tabulated, for a search that asks for each many times.

    The table is quadratic in the places, so a large world gets none.
    """
    if len(world.places) > MOST_TABLED_PLACES or len(world.distance_table_m):
        return world
    tabled = copy.copy(world)
    tabled.distance_table_m = np.zeros((len(world.places), len(world.places)))
    _fill_table(tabled)
    return tabled


@kernel
def _fill_table(world: World) -> None:
    for origin in range(len(world.places)):
        for place in range(len(world.places)):
            world.distance_table_m[origin, place] = _computed_m(world, origin, place)


@kernel
def heading(world: World, origin: int, place: int) -> tuple[float, float]:
    """The east and north parts of the direction from one place to another."""
    a, b = world.places[origin], world.places[place]
    east, north = b.x_m - a.x_m, b.y_m - a.y_m
    if world.radius_m != 0:
        outward = a.x_m * east + a.y_m * north
        east = a.x_m * north - a.y_m * east
        north = (b.z_m - a.z_m) * (a.x_m * a.x_m + a.y_m * a.y_m) - a.z_m * outward
        north /= world.radius_m
    size = math.sqrt(east * east + north * north)
    return (east / size, north / size) if size > 0 else (0.0, 1.0)


@shared_kernel
def refuge_m(world: World, place: int) -> float:
    """How far it is to the nearest open depot or station."""
    nearest_m = math.inf
    for site in world.sites:
        if site.is_open:
            nearest_m = min(nearest_m, distance_m(world, place, site.place))
    return nearest_m
