"""Travel from one place to the next. `leg` is the one way in, for every kind of vehicle."""

from typing import NamedTuple

from ..jit.kernel import inline_kernel, kernel
from ..state.world import By, Vehicle, World
from .distance import distance_m
from .driving import drive_m, drive_s
from .energy import leg_wh


class Leg(NamedTuple):
    length_m: float
    time_s: float
    energy_wh: float


@inline_kernel
def leg(world: World, vehicle: Vehicle, origin: int, place: int, load_kg: float) -> Leg:
    """A leg at nominal times, in still air and with no traffic."""
    if vehicle.by != By.DRONE:
        return Leg(
            drive_m(world, vehicle, origin, place), drive_s(world, vehicle, origin, place), 0.0
        )
    return flight_leg(world, vehicle, origin, place, load_kg)


@inline_kernel
def flight_leg(world: World, vehicle: Vehicle, origin: int, place: int, load_kg: float) -> Leg:
    length_m = distance_m(world, origin, place)
    return Leg(length_m, leg_s(vehicle, length_m), leg_wh(vehicle, length_m, load_kg))


@kernel
def leg_s(drone: Vehicle, length_m: float) -> float:
    """Flying time, with the climb, the descent and the turn. A leg of no length is not flown."""
    if length_m == 0:
        return 0.0
    return length_m / drone.speed_mps + (drone.turn_s + drone.climb_s + drone.descent_s)
