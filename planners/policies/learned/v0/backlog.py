"""Keeps the waiting orders in a short sorted list, and picks a page of candidates from it.

The day's own tree ranks them too, but a page is wanted at every step, and a list is quicker.
"""

import math

from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.state.order_pool import is_waiting
from .....sim.state.visits import allows
from .....sim.state.world import TOLERANCE, By
from .state import CANDIDATES, TripBuilder, WaitingOrder

_URGENT_FIRST, _URGENT_LATER = 5, 2  # of a trip's first candidates and its later ones
_EVERY_KIND = -1  # as `infeasible_kinds`: all bits set
_KIND_BITS = 62  # Kinds beyond these have no bit. The next bit is set only in `_EVERY_KIND`.
_BY_URGENCY = -1.0  # as `nearness`: sorts before every real distance


@kernel
def _insert(builder: TripBuilder, index: int) -> None:
    """Insert an order into the backlog, at its rank by urgency."""
    day = builder.dispatch.day
    order, place = day.world.orders[index], day.world.places[index]
    urgency, at = day.pool.nodes[day.pool.leaves[index]].urgency_rank, builder.backlog_count
    while at > 0 and builder.backlog[at - 1].urgency > urgency:
        builder.backlog[at] = builder.backlog[at - 1]
        at -= 1
    row = builder.backlog[at]
    row.order = index
    row.urgency = urgency
    row.due_s = order.due_s
    row.depot = order.depot
    row.weight_kg = order.weight_kg
    row.x_m, row.y_m, row.z_m = place.x_m, place.y_m, place.z_m
    is_heavy = max(order.weight_kg, order.pickup_kg) > builder.top_payload_kg + TOLERANCE
    row.infeasible_kinds = _EVERY_KIND if is_heavy or not allows(order, By.DRONE) else 0
    builder.backlog_count += 1


@kernel
def remove_from_backlog(builder: TripBuilder, position: int) -> None:
    builder.backlog_count -= 1
    for at in range(position, builder.backlog_count):
        builder.backlog[at] = builder.backlog[at + 1]


@kernel
def is_unservable(row: WaitingOrder) -> bool:
    return row.infeasible_kinds == _EVERY_KIND


@kernel
def update_backlog(builder: TripBuilder) -> None:
    """Update the backlog from the day's order pool, and count the overdue orders."""
    pool = builder.dispatch.day.pool
    if pool.version - builder.seen_version != pool.released - builder.seen_released:
        builder.backlog_count = builder.seen_released = 0  # An order has come back, so rebuild.
    for order in pool.by_release[builder.seen_released : pool.released]:
        if is_waiting(pool, order):
            _insert(builder, order)
    builder.seen_released, builder.seen_version = pool.released, pool.version
    at = builder.backlog_count
    while builder.backlog_count > pool.waiting:
        at -= 1
        if not is_waiting(pool, builder.backlog[at].order):
            remove_from_backlog(builder, at)
    overdue = 0
    for at in range(builder.backlog_count):
        overdue += builder.backlog[at].due_s < builder.dispatch.now_s
    builder.overdue = overdue


@kernel
def kind_bit(builder: TripBuilder) -> int:
    """The free drone's bit in `infeasible_kinds`, or 0 if its kind has none."""
    kind = int(builder.dispatch.kind_of[builder.drone])
    return 1 << kind if kind < _KIND_BITS else 0


@kernel
def _set_candidate(builder: TripBuilder, slot: int, position: int, nearness: float) -> None:
    candidate = builder.candidates[slot]
    candidate.position, candidate.nearness = position, nearness


@kernel
def _is_eligible(row: WaitingOrder, room_kg: float, barred: int, home: int) -> bool:
    """With no branches, since which orders are too heavy cannot be predicted."""
    is_here = (row.depot == NONE) | (row.depot == home)
    return (row.weight_kg <= room_kg) & (row.infeasible_kinds & barred == 0) & is_here


@kernel
def _keep_nearest(builder: TripBuilder, slot: int, position: int, nearness: float) -> None:
    """An insertion sort from this slot, which stops behind the urgent ones."""
    while builder.candidates[slot - 1].nearness > nearness:
        before = builder.candidates[slot - 1]
        _set_candidate(builder, slot, before.position, before.nearness)
        slot -= 1
    _set_candidate(builder, slot, position, nearness)


@kernel
def pick_page(builder: TripBuilder) -> bool:
    """Choose the candidates of `builder.page`. Return whether there is another page.

    Page 0 has the most urgent orders, and then those nearest to the last stop. The later pages go
    through all the orders by urgency.
    """
    world, backlog = builder.dispatch.day.world, builder.backlog[: builder.backlog_count]
    drone, here = world.vehicles[builder.drone], world.places[builder.last]
    room_kg, home = drone.payload_kg + TOLERANCE - builder.peak_kg, drone.home
    if builder.parcels >= drone.max_parcels:
        room_kg = 0.0  # It can still take a pure pickup.
    barred, skipped = kind_bit(builder) | (1 << _KIND_BITS), CANDIDATES * max(builder.page - 1, 0)
    urgent = _URGENT_LATER if builder.count else _URGENT_FIRST
    wanted = skipped + CANDIDATES + 1 if builder.page > 0 else urgent
    count, eligible, position = 0, 0, 0
    while position < len(backlog) and eligible < wanted:
        if _is_eligible(backlog[position], room_kg, barred, home):
            eligible += 1
            if eligible > skipped and count < CANDIDATES:
                _set_candidate(builder, count, position, _BY_URGENCY)
                count += 1
        position += 1
    if builder.page == 0:
        farthest, x_m, y_m, z_m = math.inf, here.x_m, here.y_m, here.z_m
        for row in backlog[position:]:
            dx_m, dy_m, dz_m = row.x_m - x_m, row.y_m - y_m, row.z_m - z_m
            nearness = dx_m * dx_m + dy_m * dy_m + dz_m * dz_m
            is_eligible = _is_eligible(row, room_kg, barred, home)
            eligible += is_eligible
            if (nearness if is_eligible else math.inf) < farthest:
                count = min(count + 1, CANDIDATES)
                _keep_nearest(builder, count - 1, position, nearness)
                if count == CANDIDATES:
                    farthest = builder.candidates[count - 1].nearness
            position += 1
    builder.candidate_count = count
    return eligible > CANDIDATES * max(builder.page, 1)
