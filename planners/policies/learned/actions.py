"""Puts a drone's question to an agent, and carries out the answers."""

import math

from ....sim.activities.turnaround import gains_from_recharge
from ....sim.dispatch.idle import decline_for_kind
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.charging import is_full
from ....sim.physics.energy import leg_rates
from ....sim.plans.trips import has_room
from ....sim.state.order_pool import Rank, scan
from ....sim.state.world import EnergyModel
from ...common.trip.router import Fit, depart
from ...common.trip.stations import fit_trip
from ..dispatcher import (
    loading_s,
    next_fitting,
    open_desk,
    room_kg,
    saves_spares,
    send_fitted,
    send_to_recharge,
)
from .backlog import catch_up, delist, pick_page
from .observation import (
    PATIENCE_S,
    describe_candidates,
    describe_draft,
    describe_drone,
    fit_draft,
    is_tricky,
    load_wh,
)
from .state import ACTIONS, CANDIDATES, Action, Board

WAIT_S = 120.0  # or until a new order comes
_MEMORY = 0.05  # the weight of the latest trip in the running mean
_HEAVIEST_KG = 1e6  # stands for an unlimited payload


@kernel
def has_room_to_answer(board: Board) -> bool:
    """For one trip, and then for a recharge by every drone."""
    day = board.desk.day
    trips = len(day.vehicles) + 2
    return has_room(day, len(board.desk.router.stops) + trips, trips)


def make_room_to_answer(board: Board) -> None:
    day = board.desk.day
    trips = len(day.vehicles) + 2
    day.make_room(len(board.desk.router.stops) + trips, trips)


@kernel
def aim_router(board: Board) -> None:
    day = board.desk.day
    used_wh = day.vehicles[board.drone].used_wh
    used_wh = 0.0 if is_full(day.world.vehicles[board.drone], used_wh) else used_wh
    depart(board.desk.router, board.drone, board.loading_s, used_wh)


@kernel
def _start_draft(board: Board, drone: int) -> None:
    day = board.desk.day
    vehicle = day.world.vehicles[drone]
    full_kg = min(max(vehicle.payload_kg, 1.0), _HEAVIEST_KG)
    board.drone, board.may_recharge = drone, gains_from_recharge(day, drone)
    board.loading_s = loading_s(board.desk, drone)
    board.is_affine = vehicle.model != EnergyModel.ROTOR and vehicle.model != EnergyModel.PHASED
    board.leg_wh, board.wh_per_m = leg_rates(vehicle, 0.0)
    full_leg_wh, full_wh_per_m = leg_rates(vehicle, full_kg)
    board.leg_wh_per_kg = (full_leg_wh - board.leg_wh) / full_kg
    board.wh_per_kg_m = (full_wh_per_m - board.wh_per_m) / full_kg
    aim_router(board)
    board.count, board.last, board.home_m, board.leave_s = 0, vehicle.home, 0.0, board.loading_s
    board.spent_wh, board.parcels = board.desk.router.start_wh, 0
    board.peak_kg, board.pickup_kg, board.pressure, board.wh_per_kg = 0.0, 0.0, 0.0, 0.0
    board.is_tricky = vehicle.hover_service or vehicle.safe_return or day.world.end_s < math.inf
    board.page, board.may_turn = 0, True


@kernel
def _wants_a_spare(board: Board) -> bool:
    """Whether the depot's batteries run out, and a full one would let the drone fly an order."""
    router, is_wanted = board.desk.router, False
    start_wh, router.start_wh = router.start_wh, 0.0
    for row in board.backlog[: board.backlog_count * saves_spares(board.desk.day, board.drone)]:
        board.draft[0] = row.order
        is_wanted = is_wanted or fit_trip(router, board.draft[:1]) == Fit.OK
    router.start_wh = start_wh
    return is_wanted


@shared_kernel
def _show_page(board: Board) -> bool:
    """An empty trip skips the pages on which nothing fits. Gives whether there is a choice."""
    while True:
        has_more, board.is_page_stale = pick_page(board), False
        fitting = describe_candidates(board)
        if board.is_page_stale:
            continue
        if fitting > 0 or board.count > 0:
            break
        if has_more:
            board.page += 1
        elif board.may_turn and board.page > 0:
            board.page, board.may_turn = 0, False
        elif board.may_recharge and _wants_a_spare(board):
            break
        else:
            return False
    describe_draft(board)
    is_patient = board.desk.now_s - board.waiting_since_s < PATIENCE_S
    board.mask[Action.LAUNCH.value] = board.count > 0
    board.mask[Action.RECHARGE.value] = board.may_recharge and board.count == 0
    board.mask[Action.WAIT.value] = is_patient and board.count == 0
    board.mask[Action.MORE.value] = has_more and board.may_turn
    return True


@kernel
def _answer_unasked(board: Board, drone: int) -> None:
    """With nothing that it could fly now, a drone does as it would under a simple policy."""
    desk, day = board.desk, board.desk.day
    if gains_from_recharge(day, drone) and not saves_spares(day, drone):
        send_to_recharge(desk, drone)
    elif day.pool.waiting > 0:
        open_desk(desk, drone)
        scan(day.world, day.pool, Rank.RELEASE, NONE, room_kg(desk))
        if next_fitting(desk) == NONE and desk.router.start_wh == 0:
            decline_for_kind(day, drone)


@shared_kernel
def ask(board: Board, drone: int, now_s: float) -> bool:
    """Gives whether the agent has a choice. If not, the drone has been answered."""
    board.desk.now_s = now_s
    if board.desk.day.pool.waiting > 0:
        catch_up(board)
        _start_draft(board, drone)
        if _show_page(board):
            describe_drone(board)
            board.asks += 1
            return True
    else:
        board.waiting_since_s = math.inf
    _answer_unasked(board, drone)
    return False


@kernel
def _add(board: Board, slot: int) -> None:
    candidate = board.candidates[slot]
    order = board.desk.day.world.orders[candidate.order]
    board.draft[board.count] = board.last = candidate.order
    board.count, board.parcels = board.count + 1, board.parcels + order.parcels
    board.home_m, board.leave_s = candidate.home_m, candidate.served_s + order.service_s
    board.spent_wh = candidate.spent_wh
    board.wh_per_kg += load_wh(board, candidate.leg_m)
    board.pickup_kg += order.pickup_kg
    board.peak_kg = max(board.peak_kg + order.weight_kg, board.pickup_kg)
    board.pressure += candidate.pressure
    board.is_tricky |= is_tricky(order)
    delist(board, candidate.position)
    board.page, board.may_turn = 0, True


@kernel
def _launch(board: Board) -> None:
    router = board.desk.router
    fit_draft(board, board.count)
    send_fitted(board.desk, board.drone, 0.0, False)
    board.trip_s += _MEMORY * (router.back_s - router.loading_s + 1.0 - board.trip_s)
    board.waiting_since_s = math.inf


@kernel
def legal(board: Board, action: int) -> int:
    """The action itself, or in place of an illegal one the first that is legal."""
    if 0 <= action < ACTIONS and board.mask[action]:
        return action
    action = 0
    while not board.mask[action]:
        action += 1
    return action


@shared_kernel
def act(board: Board, action: int) -> bool:
    """Take a legal action. Gives whether the drone has its answer."""
    if action < CANDIDATES or action == Action.MORE.value:
        board.page += 1
        if action < CANDIDATES:
            _add(board, action)
        _show_page(board)
        return False
    if action == Action.LAUNCH.value:
        _launch(board)
        return True
    now_s = board.desk.now_s
    if action == Action.RECHARGE.value:
        send_to_recharge(board.desk, board.drone)
    else:
        board.desk.day.vehicles[board.drone].wake_s = now_s + WAIT_S
        board.waiting_since_s = min(board.waiting_since_s, now_s)
    return True
