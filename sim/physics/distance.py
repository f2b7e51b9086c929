"""Distances and directions between places."""

import math

from ..airspace.legs import LENGTH, arc_m, ask
from ..jit.kernel import kernel
from ..state.world import World


@kernel
def straight_m(world: World, origin: int, place: int) -> float:
    a, b = world.places[origin], world.places[place]
    return arc_m(world.radius_m, a.x_m - b.x_m, a.y_m - b.y_m, a.z_m - b.z_m)


@kernel
def distance_m(world: World, origin: int, place: int) -> float:
    """As a drone flies it, round any zones."""
    if world.has_detours:
        return ask(world.sky.address, world.sky, LENGTH, origin, place)
    return straight_m(world, origin, place)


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


@kernel
def refuge_m(world: World, place: int) -> float:
    """How far it is to the nearest open depot or station."""
    nearest_m = math.inf
    for site in world.sites:
        if site.is_open:
            nearest_m = min(nearest_m, distance_m(world, place, site.place))
    return nearest_m
