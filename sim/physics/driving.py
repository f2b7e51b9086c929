"""Driving from one place to another: how far it is, and when a truck or a courier arrives.

Traffic follows Ichoua, Gendreau and Potvin (2003): a drive goes at each period's pace while it is
in that period. Let F(t) be the free-flow seconds that a truck would cover from second 0 to t. A
drive of d free-flow seconds that starts at t then ends at F^-1(F(t) + d). F rises, so leaving later
never arrives sooner.
"""

import math

import numpy as np

from ...scenarios.model.clocks import DAY_S
from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE, Floats
from ..state.world import TOLERANCE, Vehicle, World
from .distance import straight_m


@kernel
def arrival_s(
    world: World, truck: Vehicle, origin: int, place: int, departure_s: float, noise: float
) -> float:
    """When a drive ends, with `traffic` and `turn_s`. Infinite if there is no road.

    `noise` is a factor on the drive's length in time: 1.0 for a nominal one.
    """
    time_s = free_flow_s(world, truck, origin, place)
    return through_traffic(world, departure_s, noise * time_s) + noise * _turn_s(truck, time_s)


@kernel
def latest_departure_s(world: World, truck: Vehicle, origin: int, place: int, by_s: float) -> float:
    """The inverse of a nominal `arrival_s`: when to leave so as to arrive at `by_s`."""
    time_s = free_flow_s(world, truck, origin, place)
    return through_traffic(world, by_s - _turn_s(truck, time_s), -time_s)


@kernel
def drive_s(world: World, truck: Vehicle, origin: int, place: int) -> float:
    """How long a drive takes with `turn_s` and no traffic. Infinite if there is no road."""
    time_s = free_flow_s(world, truck, origin, place)
    return time_s + _turn_s(truck, time_s)


@kernel
def drive_m(world: World, truck: Vehicle, origin: int, place: int) -> float:
    """The distance by road, or the straight line where the truck's table gives none."""
    if origin != place and truck.first_road != NONE:
        road = _road(world, truck, origin, place)
        if road != NONE and not math.isnan(world.road_m[road]):
            length_m: float = world.road_m[road]
            return length_m
    return truck.detour * straight_m(world, origin, place)


@kernel
def free_flow_s(world: World, truck: Vehicle, origin: int, place: int) -> float:
    """The time on the road at a traffic factor of 1. Infinite if there is no road."""
    if origin == place:
        return 0.0
    if truck.first_road == NONE:
        return _rounded_s(truck, truck.detour * straight_m(world, origin, place) / truck.speed_mps)
    road = _road(world, truck, origin, place)
    if road == NONE:
        return math.inf
    return _rounded_s(truck, world.road_s[road])


@inline_kernel
def through_traffic(world: World, start_s: float, free_s: float) -> float:
    """The time after `free_s` free-flow seconds of driving, or before them if that is negative."""
    if len(world.traffic_clock_s) == 0 or free_s == 0 or not math.isfinite(start_s + free_s):
        return start_s + free_s
    covered_s = free_flow_until_s(world, start_s) + free_s
    return _interpolate_daily(covered_s, world.traffic_covered_s, world.traffic_clock_s)


@inline_kernel
def free_flow_until_s(world: World, time_s: float) -> float:
    """F(t)."""
    if len(world.traffic_clock_s) == 0:
        return time_s
    return _interpolate_daily(time_s, world.traffic_clock_s, world.traffic_covered_s)


def traffic_curve(factors: dict[float, float], start_s: float) -> tuple[list[float], list[float]]:
    """The corners of F over one day: their times, and their values.

    `factors` are by seconds after midnight, and so is `start_s`, the scenario's second 0.
    """
    periods = dict(sorted(((at_s - start_s) % DAY_S, each) for at_s, each in factors.items()))
    clock_s, covered_s = [0.0], [0.0]
    factor = periods.pop(0.0) if 0.0 in periods else periods[max(periods)]
    for end_s in (*periods, DAY_S):
        covered_s.append(covered_s[-1] + (end_s - clock_s[-1]) / factor)
        clock_s.append(end_s)
        factor = periods.get(end_s, factor)
    return clock_s, covered_s


@inline_kernel
def _rounded_s(truck: Vehicle, time_s: float) -> float:
    if truck.round_up_s == 0:
        return time_s
    return float(truck.round_up_s * np.ceil((time_s - TOLERANCE) / truck.round_up_s)) + 0.0


@inline_kernel
def _turn_s(truck: Vehicle, time_s: float) -> float:
    """A drive that takes no time is to the same door, where the truck has already parked."""
    return truck.turn_s if time_s > 0 else 0.0


@inline_kernel
def _road(world: World, truck: Vehicle, origin: int, place: int) -> int:
    """The drive's index in `road_s` and `road_m`, or NONE if the table lacks either place."""
    row = world.road_node[truck.first_road_node + origin]
    column = world.road_node[truck.first_road_node + place]
    if row == NONE or column == NONE:
        return NONE
    road: int = truck.first_road + row * truck.road_nodes + column
    return road


@kernel
def _interpolate_daily(x: float, xs: Floats, ys: Floats) -> float:
    """A rising line through these corners, from (0, 0), which then repeats from the last one."""
    days = np.floor(x / xs[-1])
    rest = x - days * xs[-1]
    low, high = 0, len(xs) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if xs[middle] <= rest:
            low = middle
        else:
            high = middle
    slope = (ys[high] - ys[low]) / (xs[high] - xs[low])
    y: float = days * ys[-1] + ys[low] + (rest - xs[low]) * slope
    return y
