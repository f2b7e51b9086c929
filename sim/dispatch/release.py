"""Orders enter the pool when they are released, and leave it when they are cancelled."""

import math

from ..jit.kernel import kernel
from ..state.day import Day, OrderStatus
from ..state.order_pool import is_waiting, put, take
from ..uncertainty.disruptions import is_cancelled, released_s
from .fallback import outsource


@kernel
def next_release_s(day: Day) -> float:
    pool = day.pool
    if pool.released == len(pool.by_release):
        return math.inf
    return released_s(day, int(pool.by_release[pool.released]))


@kernel
def release_orders(day: Day, now_s: float) -> None:
    pool = day.pool
    pool.now_s = now_s
    while next_release_s(day) <= now_s:
        order = pool.by_release[pool.released]
        pool.released += 1
        if day.outcomes[order].status != OrderStatus.OPEN:
            continue
        if day.outcomes[order].is_uncarriable:
            outsource(day, order, now_s)
        else:
            put(pool, order)


@kernel
def withdraw_cancelled(day: Day, now_s: float) -> None:
    pool = day.pool
    while pool.cancelled < len(pool.by_cancellation):
        order = pool.by_cancellation[pool.cancelled]
        if day.disruptions[order].cancel_s > now_s:
            return
        if is_waiting(pool, order) and is_cancelled(day, order, now_s):
            take(pool, order)
        pool.cancelled += 1
