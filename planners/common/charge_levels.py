"""How far to charge a drone that `charges_in_part`."""

import math

from ...sim.jit.kernel import kernel
from ...sim.physics.charging import quick_level
from ...sim.physics.turnaround import Start, plugs_in, turnaround_to
from ...sim.state.day import Day
from ...sim.state.visits import site_at
from ...sim.state.world import Vehicle, World

_DIGITS = 1e6  # A plan shows a level to six decimals.
_LEAST_GAIN = 0.02  # of the battery, for a recharge that is not needed
_SPARE_LEVEL = 0.01  # since a trip may have changed by the end of the charging
_HALVINGS = 10
_TOP_UP_TRIPS, _LEAST_TOP_UP_S = 0.25, 60.0


@kernel
def has_choice(world: World, drone: Vehicle, place: int) -> bool:
    return drone.charges_in_part and plugs_in(site_at(world, place))


@kernel
def rounded_level(drone: Vehicle, level: float) -> float:
    return min(math.ceil(level * _DIGITS) / _DIGITS, drone.charge_to)


@kernel
def level_by(world: World, drone: Vehicle, landing: Start, until_s: float) -> float:
    """Nearly the highest level that charging reaches by then; 0 if that would gain too little."""
    low, high = 1 - landing.used_wh / drone.battery_wh + _LEAST_GAIN, drone.charge_to
    if turnaround_to(world, drone, landing, high).time_s <= until_s:
        return high
    low = rounded_level(drone, low)
    if turnaround_to(world, drone, landing, low).time_s > until_s:
        return 0.0
    for _ in range(_HALVINGS):
        middle = rounded_level(drone, (low + high) / 2)
        if turnaround_to(world, drone, landing, middle).time_s <= until_s:
            low = middle
        else:
            high = middle
    return low


@kernel
def has_overhead(day: Day, drone: int) -> bool:
    """Whether each recharge takes time or money of its own, so that a few long ones are best."""
    world = day.world
    is_priced = world.tariff.is_priced and world.tariff.vehicles[drone].per_recharge > 0
    return is_priced or site_at(world, day.vehicles[drone].place).swap_s > 0


@kernel
def top_up_level(day: Day, index: int, now_s: float, trip_s: float) -> float:
    """For an idle drone. It charges in short steps, so that a new order need not wait long."""
    world, state, drone = day.world, day.vehicles[index], day.world.vehicles[index]
    if not has_choice(world, drone, state.place):
        return drone.charge_to
    least = 1 - state.used_wh / drone.battery_wh + _LEAST_GAIN
    if has_overhead(day, index):
        quick = rounded_level(drone, quick_level(world, drone))
        return quick if quick > least else drone.charge_to
    until_s = now_s + max(_TOP_UP_TRIPS * trip_s, _LEAST_TOP_UP_S)
    level = level_by(world, drone, Start(state.place, now_s, state.used_wh), until_s)
    return rounded_level(drone, max(level, least))


@kernel
def level_for_trip(day: Day, index: int, need_wh: float) -> float:
    """Just enough for a trip with no stations, that may need this much."""
    state, drone = day.vehicles[index], day.world.vehicles[index]
    if not has_choice(day.world, drone, state.place):
        return drone.charge_to
    most_wh = state.health * drone.usable_wh - need_wh
    level = 1 - most_wh / (state.health * drone.battery_wh) + _SPARE_LEVEL
    if has_overhead(day, index):
        level = max(level, quick_level(day.world, drone))
    return rounded_level(drone, level)
