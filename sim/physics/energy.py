"""The energy models: a drone's power with a load, and so the energy of a leg or a service.

`trip.py` sums these over a trip. The activities in `sim/activities/` drain them from the battery.
"""

import math

from ..jit.kernel import inline_kernel, kernel, shared_kernel
from ..state.world import TOLERANCE, EnergyModel, Vehicle


@kernel
def _phased_w(drone: Vehicle, mass_kg: float, forward_mps: float, vertical_mps: float) -> float:
    """Induced, profile and parasite power of a multirotor (Liu, Sengupta and Kurzhanskiy 2017)."""
    airspeed_mps = forward_mps * drone.cos_tilt
    weight_n = mass_kg * drone.gravity_mps2 - drone.lift * airspeed_mps * airspeed_mps
    drag_n = drone.drag * forward_mps * forward_mps
    thrust_n = math.sqrt(weight_n * weight_n + drag_n * drag_n)
    half_mps = vertical_mps / 2
    flow_mps = half_mps + math.sqrt(half_mps * half_mps + thrust_n / (drone.inflow * drone.inflow))
    profile_w = drone.profile * thrust_n * math.sqrt(thrust_n)
    return drone.induced * thrust_n * flow_mps + profile_w + drag_n * forward_mps


@shared_kernel
def _tabled_w(drone: Vehicle, load_kg: float) -> float:
    """Shared, so that the other models' few lines are still inlined."""
    loads_kg, powers_w = drone.table_kg, drone.table_w
    for row in range(1, drone.power_rows):
        if load_kg <= loads_kg[row]:
            share = (load_kg - loads_kg[row - 1]) / (loads_kg[row] - loads_kg[row - 1])
            return float(powers_w[row - 1] + share * (powers_w[row] - powers_w[row - 1]))
    return float(powers_w[drone.power_rows - 1])


@kernel
def cruise_w(drone: Vehicle, load_kg: float) -> float:
    mass_kg = drone.mass_kg + load_kg
    if drone.model == EnergyModel.LINEAR:
        return drone.w_per_kg * mass_kg + drone.base_w
    if drone.model == EnergyModel.ROTOR:
        return drone.k * mass_kg * math.sqrt(mass_kg) + drone.base_w
    if drone.model == EnergyModel.LIFT_DRAG:
        drag_n = mass_kg * drone.gravity_mps2 / drone.lift_to_drag
        return drag_n * drone.speed_mps / drone.efficiency
    if drone.model == EnergyModel.PHASED:
        return _phased_w(drone, mass_kg, drone.speed_mps, 0.0)
    return _tabled_w(drone, load_kg) if drone.model == EnergyModel.TABLE else 0.0


@kernel
def hover_w(drone: Vehicle, load_kg: float) -> float:
    if drone.hover_w >= 0:
        return drone.hover_w
    if drone.model == EnergyModel.PHASED:
        return _phased_w(drone, drone.mass_kg + load_kg, 0.0, 0.0)
    return cruise_w(drone, load_kg)


@inline_kernel
def leg_rates(drone: Vehicle, load_kg: float) -> tuple[float, float]:
    """Every model charges a leg a fixed amount and an amount by distance: (Wh, Wh a metre)."""
    mass_kg = drone.mass_kg + load_kg
    power_w = cruise_w(drone, load_kg)
    if drone.model == EnergyModel.LIFT_DRAG:
        fixed_j = 2 * drone.altitude_m * mass_kg * drone.gravity_mps2 / drone.efficiency
    elif drone.model == EnergyModel.PHASED:
        fixed_j = (drone.climb_s + drone.turn_s) * _phased_w(drone, mass_kg, 0.0, drone.climb_mps)
        fixed_j += drone.descent_s * _phased_w(drone, mass_kg, 0.0, drone.descent_mps)
    else:
        fixed_j = power_w * (drone.turn_s + drone.climb_s + drone.descent_s)
    return drone.takeoff_wh + fixed_j / 3600, power_w / (3600 * drone.speed_mps)


@kernel
def rated_wh(rates: tuple[float, float], length_m: float) -> float:
    """The energy of a leg, from its `leg_rates`."""
    return 0.0 if length_m == 0 else rates[0] + rates[1] * length_m


@kernel
def leg_wh(drone: Vehicle, length_m: float, load_kg: float) -> float:
    if drone.model == EnergyModel.NONE:
        return 0.0
    return rated_wh(leg_rates(drone, load_kg), length_m)


@kernel
def service_wh(drone: Vehicle, service_s: float, load_kg: float) -> float:
    """Energy to serve an order, with the load that the drone arrived with."""
    return hover_w(drone, load_kg) * service_s / 3600 if drone.hover_service else 0.0


@kernel
def keeps_reserve(drone: Vehicle, used_wh: float) -> bool:
    """Whether a battery that has given this much is still above its reserve."""
    return used_wh <= drone.usable_wh + TOLERANCE
