"""The disruptions that are settled as a day starts, though nobody knows of them yet."""

import math

import numpy as np

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints
from ..state.day import Day, Doing, Fate
from ..state.event_log import wait
from ..state.uncertainty import Luck
from .draws import luck, roll

_WHEN = 1  # Draw 0 says whether a thing happens, and this one when.
_MOST_WEAR = 0.95


@kernel
def is_disrupted(day: Day) -> bool:
    return day.is_noisy and day.world.hazards.has_disruptions


@kernel
def draw_fortunes(day: Day) -> None:
    world, hazards = day.world, day.world.hazards
    for order in range(len(day.fortunes)):
        fortune, key = day.fortunes[order], world.places[order].key
        fortune.release_s, fortune.cancel_s = world.orders[order].release_s, math.inf
        fortune.legs, fortune.attempts, fortune.returned_s = 0, 0, 0.0
        if roll(day, Luck.LATE_RELEASE, key, 0) < hazards.late_chance:
            fortune.release_s += hazards.late_delay_s * luck(day, Luck.DELAY, key, 0)
        if roll(day, Luck.CANCELLATION, key, 0) < hazards.cancel_chance:
            after_s = hazards.cancel_within_s * roll(day, Luck.CANCELLATION, key, _WHEN)
            fortune.cancel_s = fortune.release_s + after_s
    for index in range(len(day.vehicles)):
        loss = hazards.battery_loss * luck(day, Luck.WEAR, world.vehicles[index].key, 0)
        day.vehicles[index].health = 1 - min(loss, _MOST_WEAR)
    for index in range(len(day.outages)):
        risk, outage = hazards.outages[index], day.outages[index]
        key, draw = world.places[risk.place].key, 2 * risk.occurrence
        outage.place = risk.place if roll(day, Luck.OUTAGE, key, draw) < risk.chance else NONE
        outage.start_s = risk.earliest_s + risk.spread_s * roll(day, Luck.OUTAGE, key, draw + _WHEN)
        outage.end_s = outage.start_s + risk.duration_s
    day.wind_hour = NONE
    if day.is_dispatched:
        _sort_by_time(day, day.pool.by_release, False)
        _sort_by_time(day, day.pool.by_cancellation, True)
        for rank in range(len(day.fortunes)):
            day.pool.nodes[day.pool.leaves[day.pool.by_release[rank]]].release_rank = rank


@kernel
def _rank(day: Day, order: int, by_cancellation: bool) -> tuple[float, int]:
    fortune = day.fortunes[order]
    return fortune.cancel_s if by_cancellation else fortune.release_s, order


@kernel
def _sort_by_time(day: Day, orders: Ints, by_cancellation: bool) -> None:
    """Shell's sort, since a kernel has no room to allocate."""
    gap = len(orders)
    while gap > 1:
        gap = max(gap * 5 // 11, 1)
        for start in range(gap, len(orders)):
            at, rank = start, _rank(day, orders[start], by_cancellation)
            while at >= gap and rank < _rank(day, orders[at - gap], by_cancellation):
                orders[at] = orders[at - gap]
                at -= gap
            orders[at] = rank[1]


@kernel
def released_s(day: Day, order: int) -> float:
    return day.fortunes[order].release_s if is_disrupted(day) else day.world.orders[order].release_s


@kernel
def is_cancelled(day: Day, order: int, now_s: float) -> bool:
    """Whether the order is cancelled by now. If so, that becomes its fate."""
    if not is_disrupted(day) or day.fortunes[order].cancel_s > now_s:
        return False
    day.outcomes[order].fate = Fate.CANCELLED
    return True


@kernel
def await_site(day: Day, vehicle: int, now_s: float) -> float:
    """Wait out any outage of the site where the vehicle is."""
    place, open_s, index = day.vehicles[vehicle].place, now_s, 0
    while is_disrupted(day) and index < len(day.outages):
        outage = day.outages[index]
        index += 1
        if outage.place == place and outage.start_s <= open_s < outage.end_s:
            open_s, index = outage.end_s, 0
    return wait(day, vehicle, Doing.OUTAGE, now_s, open_s)


@kernel
def fails(day: Day, key: np.uint64, attempt: int) -> bool:
    return roll(day, Luck.FAILURE, key, attempt) < day.world.hazards.failure_chance
