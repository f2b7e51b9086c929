"""The disruptions that are settled as a day starts, though nobody knows of them yet."""

import math

import numpy as np

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints
from ..state.day import Day, OrderStatus
from ..state.uncertainty import Stream
from .draws import random_factor, random_share
from .weather import draw_date

_WHEN = 1  # Draw 0 says whether a thing happens, and this one when.
_MOST_WEAR = 0.95


@kernel
def is_disrupted(day: Day) -> bool:
    return day.is_noisy and day.world.uncertainty.has_disruptions


@kernel
def draw_disruptions(day: Day) -> None:
    """Draw the late releases, cancellations, battery wear and outages of this replication."""
    world, uncertainty = day.world, day.world.uncertainty
    for order in range(len(day.disruptions)):
        disruption, key = day.disruptions[order], world.places[order].key
        disruption.release_s, disruption.cancel_s = world.orders[order].release_s, math.inf
        disruption.legs, disruption.attempts, disruption.returned_s = 0, 0, 0.0
        if random_share(day, Stream.LATE_RELEASE, key, 0) < uncertainty.late_probability:
            disruption.release_s += uncertainty.late_delay_s * random_factor(
                day, Stream.DELAY, key, 0
            )
        if random_share(day, Stream.CANCELLATION, key, 0) < uncertainty.cancel_probability:
            after_s = uncertainty.cancel_within_s * random_share(
                day, Stream.CANCELLATION, key, _WHEN
            )
            disruption.cancel_s = disruption.release_s + after_s
    for index in range(len(day.vehicles)):
        loss = uncertainty.battery_loss * random_factor(
            day, Stream.WEAR, world.vehicles[index].key, 0
        )
        day.vehicles[index].health = 1 - min(loss, _MOST_WEAR)
    for index in range(len(day.outages)):
        risk, outage = uncertainty.outages[index], day.outages[index]
        key, draw = world.places[risk.place].key, 2 * risk.occurrence
        outage.place = (
            risk.place if random_share(day, Stream.OUTAGE, key, draw) < risk.probability else NONE
        )
        outage.start_s = risk.earliest_s + risk.spread_s * random_share(
            day, Stream.OUTAGE, key, draw + _WHEN
        )
        outage.end_s = outage.start_s + risk.duration_s
    day.wind_hour = NONE
    draw_date(day)
    if day.is_dispatched:
        _sort_by_time(day, day.pool.by_release, False)
        _sort_by_time(day, day.pool.by_cancellation, True)
        for rank in range(len(day.disruptions)):
            day.pool.nodes[day.pool.leaves[day.pool.by_release[rank]]].release_rank = rank


@kernel
def _rank(day: Day, order: int, by_cancellation: bool) -> tuple[float, int]:
    disruption = day.disruptions[order]
    return disruption.cancel_s if by_cancellation else disruption.release_s, order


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
    return (
        day.disruptions[order].release_s if is_disrupted(day) else day.world.orders[order].release_s
    )


@kernel
def is_cancelled(day: Day, order: int, now_s: float) -> bool:
    """Whether the order is cancelled by now. If so, that becomes its status."""
    if not is_disrupted(day) or day.disruptions[order].cancel_s > now_s:
        return False
    day.outcomes[order].status = OrderStatus.CANCELLED
    return True


@kernel
def fails(day: Day, key: np.uint64, attempt: int) -> bool:
    return (
        random_share(day, Stream.FAILURE, key, attempt) < day.world.uncertainty.failure_probability
    )
