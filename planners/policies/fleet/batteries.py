"""When a drone could be recharged, and how much battery a trip should leave in hand."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.turnaround import Start, turnaround_to
from ....sim.plans.trips import set_charge_level
from ....sim.state.day import Day
from ....sim.state.uncertainty import Stream
from ....sim.state.visits import site_at
from ....sim.state.world import Site, Vehicle
from ....sim.uncertainty.draws import noise_cv
from ....sim.uncertainty.wind import is_windy, wind_mps
from ...common.charge_levels import has_overhead
from ..dispatcher import is_short_of_spares, send_to_recharge
from .state import FleetState

_BATTERY_RISK = 30.0  # mean trips of lateness, for overrunning the alarm level by a whole battery


@kernel
def noise_margin(day: Day, vehicle: Vehicle, now_s: float, deviations: float) -> float:
    """The factor by which noise and wind may raise a trip's energy."""
    variance = noise_cv(day, Stream.FLIGHT) ** 2 + noise_cv(day, Stream.ENERGY) ** 2
    variance += noise_cv(day, Stream.DAY) ** 2
    # A trip has two legs at least.
    margin = 1 + deviations * math.sqrt(variance / 2)
    if is_windy(day):
        # There and back along the wind takes 1 / (1 - (wind / speed)^2) times as long.
        margin /= 1 - min(wind_mps(day, now_s) / vehicle.speed_mps, 0.9) ** 2
    return margin


@kernel
def energy_margin(fleet: FleetState, vehicle: Vehicle) -> float:
    dispatch = fleet.dispatch
    return noise_margin(dispatch.day, vehicle, dispatch.now_s, fleet.parameters.energy_margin)


@kernel
def overrun_cost(fleet: FleetState, vehicle: Vehicle, overrun_wh: float) -> float:
    """Of a trip that, with its margin, would use this much beyond the drone's alarm level."""
    if overrun_wh <= 0:
        return 0.0
    return _BATTERY_RISK * fleet.trip_s * fleet.second_cost * overrun_wh / vehicle.battery_wh


@kernel
def pad_free_s(fleet: FleetState, depot: Site) -> float:
    """When a depot should next have a pad, and a full spare if it swaps."""
    free_s = fleet.pad_free_s[depot.number]
    if depot.first_spare != NONE and depot.swaps and depot.spares > 0:
        free_s = max(free_s, fleet.dispatch.day.shelves[depot.first_spare])
    return float(free_s)


@kernel
def recharged_s(fleet: FleetState, drone: int, level: float) -> float:
    """When a drone at its depot would be charged to a level, if it went to a pad now."""
    day = fleet.dispatch.day
    state = day.vehicles[drone]
    on_pad_s = max(fleet.dispatch.now_s, pad_free_s(fleet, site_at(day.world, state.place)))
    landing = Start(state.place, on_pad_s, state.used_wh)
    return turnaround_to(day.world, day.world.vehicles[drone], landing, level).time_s


@kernel
def is_worth_top_up(day: Day, drone: int, least_share: float) -> bool:
    """Whether a drone with time to spare should recharge. A swap needs this share to be used."""
    if is_short_of_spares(day, drone):
        return False
    # Plugging in takes only as long as the energy needs, but a swap always takes its whole time.
    if not has_overhead(day, drone):
        return True
    return day.vehicles[drone].used_wh > least_share * day.world.vehicles[drone].usable_wh


@kernel
def should_top_up(fleet: FleetState, drone: int) -> bool:
    return is_worth_top_up(fleet.dispatch.day, drone, fleet.parameters.top_up_share)


@kernel
def next_pad_s(day: Day, site: Site, free_s: float, now_s: float, on_pad_s: float) -> float:
    """When a site should next have a pad, which was `free_s` before one more recharge this long."""
    pads = day.world.resources[site.pad_resource].capacity
    if pads >= len(day.vehicles):
        return free_s
    # Several pads are taken for one that is as many times as fast, less a head start.
    turn_s = on_pad_s / pads
    return max(free_s, now_s - (pads - 1) * turn_s) + turn_s


@kernel
def send_to_pad(fleet: FleetState, drone: int, level: float) -> float:
    """Have the drone recharge and then ask again. Gives when that should be."""
    day, now_s = fleet.dispatch.day, fleet.dispatch.now_s
    depot, full_s = site_at(day.world, day.vehicles[drone].place), recharged_s(fleet, drone, level)
    on_pad_s, free_s = full_s - max(now_s, pad_free_s(fleet, depot)), fleet.pad_free_s[depot.number]
    fleet.pad_free_s[depot.number] = next_pad_s(day, depot, free_s, now_s, on_pad_s)
    send_to_recharge(fleet.dispatch, drone)
    set_charge_level(day, level)
    return full_s
