"""Travel from one place to the next."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.world import Vehicle, World
from .distance import straight_m


@kernel
def leg_s(drone: Vehicle, length_m: float) -> float:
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
