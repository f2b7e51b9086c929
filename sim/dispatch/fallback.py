"""The outside carrier, which gets the orders that the fleet cannot take or leaves waiting.

It is no vehicle, and takes no turns. Orders whose wait is over are handed to it just before a
policy is asked, and the rest at the day's end, each as of the time when it should have been.
"""

import math

from ..jit.kernel import kernel
from ..state.day import Day, OrderStatus
from ..state.order_pool import is_waiting, take
from ..uncertainty.disruptions import is_cancelled, released_s


@kernel
def outsource(day: Day, order: int, time_s: float) -> None:
    if day.is_dispatched and is_waiting(day.pool, order):
        take(day.pool, order)
    outcome, served_s = day.outcomes[order], time_s + day.world.fallback_takes_s
    if not is_cancelled(day, order, served_s):
        outcome.status, outcome.served_s, outcome.is_outsourced = OrderStatus.SERVED, served_s, True


@kernel
def _overdue_s(day: Day, order: int) -> float:
    """When the fallback gets an order that has no trip, if none is found for it."""
    outcome = day.outcomes[order]
    if outcome.status == OrderStatus.WITHHELD:
        return released_s(day, order)
    if outcome.status != OrderStatus.OPEN:
        return math.inf
    if outcome.is_uncarriable or not day.is_dispatched:
        return released_s(day, order)
    return max(outcome.waiting_since_s, released_s(day, order)) + day.world.fallback_after_s


@kernel
def _outsource_if_overdue(day: Day, order: int, now_s: float) -> None:
    overdue_s = _overdue_s(day, order)
    if overdue_s < now_s:
        outsource(day, order, overdue_s)
    else:
        day.next_overdue_s = min(day.next_overdue_s, overdue_s)


@kernel
def outsource_overdue(day: Day, now_s: float) -> None:
    """Hand over the orders whose wait was over before now."""
    pool = day.pool
    if day.next_overdue_s < now_s:
        day.next_overdue_s = math.inf
        for order in pool.by_release[: day.overdue_count]:
            _outsource_if_overdue(day, order, now_s)
    while day.overdue_count < pool.released:
        order = pool.by_release[day.overdue_count]
        if released_s(day, order) + day.world.fallback_after_s >= now_s:
            return
        _outsource_if_overdue(day, order, now_s)
        day.overdue_count += 1


@kernel
def outsource_rest(day: Day) -> None:
    """At the day's end."""
    for order in range(len(day.outcomes)):
        _outsource_if_overdue(day, order, math.inf)
