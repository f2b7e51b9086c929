"""How long a battery takes to charge."""

import math

from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE
from ..state.operation import CurvePoint
from ..state.world import Vehicle, World

_EASY_RATE = 0.5  # of a curve's highest


@kernel
def _piece(left: CurvePoint, right: CurvePoint, low: float, high: float) -> float:
    """The integral of 1 / rate between two states of charge, where the rate is linear."""
    slope = (right.rate - left.rate) / (right.level - left.level)
    rate = left.rate + slope * (low - left.level)
    growth = slope * (high - low) / rate
    return (high - low) / rate * (math.log1p(growth) / growth if growth != 0 else 1.0)


@shared_kernel
def _along_curve(world: World, first: int, low: float, high: float) -> float:
    total, at = 0.0, first
    while world.curve_points[at].level < min(high, 1.0):
        left, right = world.curve_points[at], world.curve_points[at + 1]
        if right.level > low:
            total += _piece(left, right, max(low, left.level), min(high, right.level))
        at += 1
    return total


@kernel
def charge_s(
    world: World, drone: Vehicle, charge_w: float, used_wh: float, after_wh: float, health: float
) -> float:
    """Time for a charger to bring what a battery has used down to `after_wh`; 0 with no charger."""
    if charge_w == 0:
        return 0.0
    if drone.first_curve_point == NONE:
        return 3600 * (used_wh - after_wh) / charge_w
    capacity_wh = health * drone.battery_wh
    low, high = 1 - used_wh / capacity_wh, 1 - after_wh / capacity_wh
    return 3600 * capacity_wh / charge_w * _along_curve(world, drone.first_curve_point, low, high)


@kernel
def used_at_wh(drone: Vehicle, level: float, health: float) -> float:
    """What a battery lacks at a state of charge."""
    return 0.0 if level >= 1 else (1 - level) * health * drone.battery_wh


@kernel
def quick_level(world: World, drone: Vehicle) -> float:
    """The state of charge beyond which charging is slow: under half the curve's highest rate."""
    if drone.first_curve_point == NONE:
        return drone.charge_to
    points, at, level = world.curve_points, drone.first_curve_point, 1.0
    highest = points[at].rate
    while points[at].level < 1:
        left, right, at = points[at], points[at + 1], at + 1
        highest = max(highest, right.rate)
        if right.rate >= _EASY_RATE * highest:
            level = 1.0
        elif left.rate >= _EASY_RATE * highest:
            share = (left.rate - _EASY_RATE * highest) / (left.rate - right.rate)
            level = left.level + share * (right.level - left.level)
    return min(level, drone.charge_to)
