"""Times a vehicle's next trip, and chooses whether it first recharges, and how far."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, UNLIMITED, Ints
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.hours import first_on_duty_s, may_start_s
from ....sim.physics.turnaround import Start, is_full, recharged_wh, turnaround
from ....sim.state.visits import site_at
from ....sim.state.world import Vehicle, World
from ..charge_levels import has_choice, level_by, rounded_level
from .router import Feasibility
from .timing import (
    Recharging,
    TimedTrip,
    TripTimer,
    first_choice,
    held_until_s,
    loading_of,
    time_trip,
)


@kernel
def _can_recharge(world: World, vehicle: Vehicle, start: Start) -> bool:
    if is_full(vehicle, start.used_wh):
        return False
    site = site_at(world, start.place)
    after_wh = recharged_wh(vehicle, site, start.used_wh, vehicle.charge_to, 1.0)
    return site.recharges and after_wh < start.used_wh


@kernel
def _free_level(timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints) -> float:
    """How far the drone can recharge at no cost in time or money; 0 for not at all."""
    world, site = timer.world, site_at(timer.world, start.place)
    if vehicle.recharge_cost > 0 or (site.charge_w == 0 and site.spares < UNLIMITED):
        return 0.0
    loading = loading_of(world, vehicle, start.place, stops)
    until_s = max(start.time_s, loading.ready_s, held_until_s(timer, stops))
    if world.has_hours:
        until_s = may_start_s(world, vehicle, start.place, until_s)
    if vehicle.needs_pilot:
        needed_s = first_on_duty_s(world, start.place, until_s + loading.setup_s) - loading.setup_s
        if needed_s < math.inf and may_start_s(world, vehicle, start.place, needed_s) == needed_s:
            until_s = max(until_s, min(needed_s, loading.latest_s))
    if has_choice(world, vehicle, start.place):
        return level_by(world, vehicle, start, until_s) if until_s > start.time_s else 0.0
    return vehicle.charge_to if turnaround(world, vehicle, start).time_s <= until_s else 0.0


@kernel
def _needed_level(timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints, end: int) -> float:
    if not has_choice(timer.world, vehicle, start.place):
        return vehicle.charge_to
    keeps_time, timer.keeps_time = timer.keeps_time, False
    feasibility = time_trip(timer, vehicle, start, stops, end, vehicle.charge_to).feasibility
    timer.keeps_time = keeps_time
    if feasibility != Feasibility.OK:
        return vehicle.charge_to
    spare_wh = vehicle.usable_wh - timer.peak_wh - (timer.energy_margin - 1) * timer.energy_wh
    return rounded_level(vehicle, vehicle.charge_to - spare_wh / vehicle.battery_wh)


@kernel
def _only_recharging(timer: TripTimer, vehicle: Vehicle, start: Start) -> TimedTrip:
    level, cost = 0.0, 0.0
    if _can_recharge(timer.world, vehicle, start):
        start = turnaround(timer.world, vehicle, start)
        level, cost = vehicle.charge_to, vehicle.recharge_cost
    timer.takeoff_s, timer.unwaited_s, timer.depot_kg = start.time_s, 0.0, 0.0
    return TimedTrip(Feasibility.OK, start, cost, start.time_s, False, level)


@shared_kernel
def time_next_trip(
    timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints, end: int
) -> TimedTrip:
    """`time_trip`, with the recharge that `Recharging` describes. One to nowhere only recharges."""
    if len(stops) == 0 and end in (NONE, start.place):
        return _only_recharging(timer, vehicle, start)
    if not _can_recharge(timer.world, vehicle, start):
        return time_trip(timer, vehicle, start, stops, end, 0.0)
    level, first = 0.0, first_choice(timer, stops)
    if first == NONE or timer.choices[first].recharging == Recharging.BY_RULE:
        level = _free_level(timer, vehicle, start, stops)
    elif timer.choices[first].recharging == Recharging.FULLY:
        level = vehicle.charge_to
    trip = time_trip(timer, vehicle, start, stops, end, level)
    if level == vehicle.charge_to:
        return trip
    if trip.feasibility == Feasibility.OK:
        if keeps_reserve(vehicle, trip.end.used_wh + (timer.energy_margin - 1) * timer.energy_wh):
            return trip
    elif trip.feasibility != Feasibility.BATTERY:
        return trip
    needed = _needed_level(timer, vehicle, start, stops, end)
    recharged = time_trip(timer, vehicle, start, stops, end, needed)
    if recharged.feasibility == Feasibility.OK or trip.feasibility != Feasibility.OK:
        return recharged
    return time_trip(timer, vehicle, start, stops, end, level)
