"""Keeps an order out of sight until its window is near."""

import math

from ....sim.jit.kernel import kernel
from ....sim.state.order_pool import is_waiting, put
from ..fleet.demand import added_order
from ..fleet.orders import opens_s
from .state import AutoState

_LEAD_TRIPS = 0.5  # before a trip to it alone should leave


@kernel
def _book(auto: AutoState, order: int, due_s: float) -> None:
    heap, at = auto.booked, auto.booked_count
    auto.booked_count += 1
    while at > 0 and due_s < heap[(at - 1) // 2].due_s:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at].due_s, heap[at].order = due_s, order


@kernel
def _pop_booking(auto: AutoState) -> int:
    heap, order, at = auto.booked, auto.booked[0].order, 0
    auto.booked_count -= 1
    last = heap[auto.booked_count]
    while 2 * at + 1 < auto.booked_count:
        child = 2 * at + 1
        if heap[child + 1].due_s < heap[child].due_s:
            child += 1
        if last.due_s <= heap[child].due_s:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last
    return order


@kernel
def next_booking_s(auto: AutoState) -> float:
    return auto.booked[0].due_s if auto.booked_count > 0 else math.inf


@kernel
def admit_orders(auto: AutoState, first_version: int) -> None:
    """Book the orders that came since this version of the pool, and admit those that are due."""
    fleet, day = auto.fleet, auto.fleet.dispatch.day
    for version in range(first_version, day.pool.version):
        order = added_order(day, version)
        if is_waiting(day.pool, order):
            lead_s = _LEAD_TRIPS * fleet.trip_s
            _book(auto, order, opens_s(fleet, order, fleet.solo_s[order]) - lead_s)
    while next_booking_s(auto) <= fleet.dispatch.now_s:
        order = _pop_booking(auto)
        if is_waiting(day.pool, order) and not is_waiting(auto.ready, order):
            put(auto.ready, order)
            auto.appraisals[order].promised_s = math.inf
