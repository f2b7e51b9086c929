"""What is left in a drone's battery, and spending it."""

from ..jit.kernel import inline_kernel, kernel
from ..state.day import Day, Failure, Shortfall
from ..state.world import TOLERANCE


@kernel
def left_wh(day: Day, drone: int) -> float:
    state = day.vehicles[drone]
    return state.health * day.world.vehicles[drone].battery_wh - state.used_wh


@kernel
def alarm_wh(day: Day, drone: int) -> float:
    """The most that a drone will plan to use once under way: all but half its reserve."""
    vehicle = day.world.vehicles[drone]
    return day.vehicles[drone].health * (vehicle.battery_wh + vehicle.usable_wh) / 2 + TOLERANCE


@kernel
def _slack_wh(usable_wh: float, purpose: Shortfall) -> float:
    # A launch held to a rounded time can overrun by a millisecond. The drone then lands early.
    return TOLERANCE * (max(usable_wh, 1.0) if purpose == Shortfall.HOVER else 1.0)


@kernel
def check_battery(day: Day, drone: int, extra_wh: float, purpose: Shortfall) -> None:
    """Keep the first time that the drone would dip into its reserve."""
    state, usable_wh = day.vehicles[drone], day.world.vehicles[drone].usable_wh
    slack_wh = _slack_wh(usable_wh, purpose)
    if state.used_wh + extra_wh > usable_wh + slack_wh and state.shortfall == Shortfall.NONE:
        state.shortfall, state.short_stop = purpose, state.stop
        state.short_wh = state.used_wh + extra_wh


@inline_kernel
def drain(day: Day, drone: int, energy_wh: float, purpose: Shortfall) -> float:
    """Spend energy in the air. Gives the share of it that the battery held."""
    state, share, charge_wh = day.vehicles[drone], 1.0, left_wh(day, drone)
    if day.is_check:
        check_battery(day, drone, energy_wh, purpose)
    elif energy_wh > max(charge_wh + TOLERANCE, 0.0):
        state.failure, share = Failure.FORCED_LANDING, max(charge_wh, 0.0) / energy_wh
    state.used_wh += share * energy_wh
    state.energy_wh += share * energy_wh
    usable_wh = state.health * day.world.vehicles[drone].usable_wh
    is_in_reserve = state.used_wh > usable_wh + _slack_wh(usable_wh, purpose)
    if is_in_reserve and energy_wh > 0 and state.breached_trip != state.trip:
        state.breaches, state.breached_trip = state.breaches + 1, state.trip
    return share
