"""Travel from one place to the next. `leg` is the one way in, for drones and trucks alike."""

import math
from typing import NamedTuple

from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE
from ..state.world import Vehicle, World
from .distance import distance_m, straight_m
from .energy import leg_wh


class Leg(NamedTuple):
    length_m: float
    time_s: float
    energy_wh: float


@inline_kernel
def leg(world: World, vehicle: Vehicle, origin: int, place: int, load_kg: float) -> Leg:
    """A leg at nominal times and in still air."""
    if vehicle.is_truck:
        return Leg(straight_m(world, origin, place), drive_s(world, vehicle, origin, place), 0.0)
    length_m = distance_m(world, origin, place)
    return Leg(length_m, leg_s(vehicle, length_m), leg_wh(vehicle, length_m, load_kg))


@kernel
def leg_s(drone: Vehicle, length_m: float) -> float:
    """Flying time, with the climb, the descent and the turn. A leg of no length is not flown."""
    if length_m == 0:
        return 0.0
    return length_m / drone.speed_mps + (drone.turn_s + drone.climb_s + drone.descent_s)


@kernel
def drive_s(world: World, truck: Vehicle, origin: int, place: int) -> float:
    """Driving time, which is infinite to a place that the truck's road times leave out."""
    if origin == place:
        return 0.0
    if truck.first_road == NONE:
        return straight_m(world, origin, place) / truck.speed_mps
    row = world.road_node[truck.first_road_node + origin]
    column = world.road_node[truck.first_road_node + place]
    if row == NONE or column == NONE:
        return math.inf
    time_s: float = world.road_s[truck.first_road + row * truck.road_nodes + column]
    return time_s
