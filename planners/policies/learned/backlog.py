"""Keeps the waiting orders in a short sorted list, and picks a page of candidates from it.

The day's own tree ranks them too, but a page is wanted at every step, and a list is quicker.
"""

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.order_pool import is_waiting
from ....sim.state.world import TOLERANCE, By
from .state import CANDIDATES, Board, Waiting

_URGENT_FIRST, _URGENT_LATER = 5, 2  # of a trip's first candidates and its later ones
_EVERY_KIND = -1


@kernel
def _enlist(board: Board, index: int) -> None:
    day = board.desk.day
    order, place = day.world.orders[index], day.world.places[index]
    urgency, at = day.pool.nodes[day.pool.leaves[index]].urgency_rank, board.backlog_count
    while at > 0 and board.backlog[at - 1].urgency > urgency:
        board.backlog[at] = board.backlog[at - 1]
        at -= 1
    row = board.backlog[at]
    row.order, row.urgency, row.due_s, row.depot = index, urgency, order.due_s, order.depot
    row.x_m, row.y_m, row.z_m, row.weight_kg = place.x_m, place.y_m, place.z_m, order.weight_kg
    is_heavy = max(order.weight_kg, order.pickup_kg) > board.top_payload_kg + TOLERANCE
    row.unfit_kinds = _EVERY_KIND if is_heavy or order.by == By.TRUCK else 0
    board.backlog_count += 1


@kernel
def delist(board: Board, position: int) -> None:
    board.backlog_count -= 1
    for at in range(position, board.backlog_count):
        board.backlog[at] = board.backlog[at + 1]


@kernel
def is_hopeless(row: Waiting) -> bool:
    return row.unfit_kinds == _EVERY_KIND


@kernel
def catch_up(board: Board) -> None:
    """Bring the list level with the day's waiting orders."""
    pool = board.desk.day.pool
    if pool.version - board.seen_version != pool.released - board.seen_released:
        board.backlog_count, board.seen_released = 0, 0  # An order has come back.
    for order in pool.by_release[board.seen_released : pool.released]:
        if is_waiting(pool, order):
            _enlist(board, order)
    board.seen_released, board.seen_version = pool.released, pool.version
    at = board.backlog_count
    while board.backlog_count > pool.waiting:
        at -= 1
        if not is_waiting(pool, board.backlog[at].order):
            delist(board, at)
    overdue = 0
    for at in range(board.backlog_count):
        overdue += board.backlog[at].due_s < board.desk.now_s
    board.overdue = overdue


@kernel
def kind_bit(board: Board) -> int:
    """Beyond 62 kinds of drone, only the orders that are hopeless for all are marked."""
    kind = int(board.desk.kind_of[board.drone])
    return 1 << kind if kind < 62 else 0


@kernel
def _offer(board: Board, slot: int, position: int, nearness: float) -> None:
    candidate = board.candidates[slot]
    candidate.position, candidate.nearness = position, nearness


@kernel
def pick_page(board: Board) -> bool:
    """Page 0 is the most urgent orders and those nearest to the last stop. Later pages are all
    the orders, by urgency. Gives whether there is another page."""
    world = board.desk.day.world
    drone, here = world.vehicles[board.drone], world.places[board.last]
    room_kg = drone.payload_kg + TOLERANCE - board.peak_kg
    room_kg = room_kg if board.parcels < drone.max_parcels else 0.0
    urgent = _URGENT_LATER if board.count else _URGENT_FIRST
    barred, skipped = kind_bit(board) | 1 << 62, CANDIDATES * (board.page - 1)
    count, seen = 0, 0
    for position in range(board.backlog_count):
        row = board.backlog[position]
        if (
            row.weight_kg > room_kg
            or row.unfit_kinds & barred
            or row.depot not in (NONE, drone.home)
        ):
            continue
        seen += 1
        if board.page > 0 or count < urgent:
            if seen > skipped and count < CANDIDATES:
                _offer(board, count, position, -1.0)
                count += 1
            continue
        dx_m, dy_m, dz_m = row.x_m - here.x_m, row.y_m - here.y_m, row.z_m - here.z_m
        nearness, slot = dx_m * dx_m + dy_m * dy_m + dz_m * dz_m, min(count, CANDIDATES - 1)
        if count == CANDIDATES and nearness >= board.candidates[slot].nearness:
            continue
        count = slot + 1
        while board.candidates[slot - 1].nearness > nearness:
            before = board.candidates[slot - 1]
            _offer(board, slot, before.position, before.nearness)
            slot -= 1
        _offer(board, slot, position, nearness)
    board.candidate_count = count
    return seen > CANDIDATES * max(board.page, 1)
