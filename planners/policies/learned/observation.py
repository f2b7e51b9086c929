"""What an agent sees. Times are in trips of the usual length, and every feature is within ±1."""

import math

from ....sim.jit.kernel import kernel
from ....sim.physics.charging import recharge_s
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import rated_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import order_cost
from ....sim.state.visits import site_at
from ....sim.state.world import TOLERANCE, Order, Vehicle
from ...common.trip.router import Fit
from ...common.trip.stations import fit_direct, fit_trip
from .backlog import kind_bit
from .state import CANDIDATES, SCENES, TRAITS, Board, Candidate, Scene, Trait

PATIENCE_S = 1800.0  # how long a fleet may wait with orders that it could fly


@kernel
def _squashed(value: float) -> float:
    value = min(max(value, -1e9), 1e9)
    return value / (1 + abs(value))


@kernel
def _put(board: Board, slot: int, trait: Trait, value: float) -> None:
    board.observation[SCENES + slot * TRAITS + trait.value] = min(max(value, -1.0), 1.0)


@kernel
def _set(board: Board, feature: Scene, value: float) -> None:
    board.observation[feature.value] = min(max(value, -1.0), 1.0)


@kernel
def _empty_wh(board: Board, length_m: float) -> float:
    return rated_wh((board.leg_wh, board.wh_per_m), length_m)


@kernel
def load_wh(board: Board, length_m: float) -> float:
    """What each kilogram adds to a leg."""
    return rated_wh((board.leg_wh_per_kg, board.wh_per_kg_m), length_m)


@kernel
def is_tricky(order: Order) -> bool:
    return order.pickup_kg > 0 or order.latest_s < math.inf


@kernel
def _charge(drone: Vehicle, used_wh: float) -> float:
    """The share of the usable battery that is left."""
    return 1.0 if drone.usable_wh == math.inf else 1 - used_wh / drone.usable_wh


@kernel
def fit_draft(board: Board, count: int) -> Fit:
    """A drone that could recharge at home is not sent to a station instead."""
    router, orders = board.desk.router, board.draft[:count]
    return fit_direct(router, orders) if board.may_recharge else fit_trip(router, orders)


@kernel
def _fit(board: Board, index: int, order: Order, used_wh: float) -> tuple[Fit, bool]:
    """Whether the order fits, and if through a station. Mostly its energy settles that."""
    drone, router = board.desk.day.world.vehicles[board.drone], board.desk.router
    if not (board.is_tricky or is_tricky(order)):
        if board.parcels + order.parcels > drone.max_parcels:
            return Fit.LOAD, False
        if used_wh <= drone.usable_wh:
            return Fit.OK, False
        is_short = board.is_affine and used_wh > drone.usable_wh + 2 * TOLERANCE
        if is_short and (board.may_recharge or len(router.stations) == 0):
            return Fit.BATTERY, False
    board.draft[board.count] = index
    fit = fit_draft(board, board.count + 1)
    return fit, fit == Fit.OK and router.stop_count > board.count + 1


@kernel
def _pressure(board: Board, order: Order, served_s: float, trips: float) -> float:
    """What this many trips' delay would cost, against that for a late order of priority 1."""
    weights, delay_s = board.desk.day.world.weights, trips * board.trip_s
    cost = order_cost(weights, order, served_s + delay_s) - order_cost(weights, order, served_s)
    return cost / ((weights.lateness_s + weights.waiting_s) * delay_s + weights.late + 1e-12)


@kernel
def _describe(board: Board, slot: int, candidate: Candidate) -> Fit:
    world, per_trip = board.desk.day.world, 1 / board.trip_s
    drone, row = world.vehicles[board.drone], board.backlog[candidate.position]
    index = candidate.order = row.order
    order = world.orders[index]
    candidate.leg_m = distance_m(world, board.last, index)
    candidate.home_m = distance_m(world, index, drone.home)
    candidate.spent_wh = board.spent_wh + _empty_wh(board, candidate.leg_m)
    candidate.spent_wh += order.weight_kg * (board.wh_per_kg + load_wh(board, candidate.leg_m))
    used_wh = candidate.spent_wh + _empty_wh(board, candidate.home_m)
    fit, needs_station = _fit(board, index, order, used_wh)
    is_alone = board.count == 0 and board.desk.router.start_wh == 0
    if is_alone and fit != Fit.OK and fit != Fit.TIME and kind_bit(board) != 0:
        row.unfit_kinds, board.is_page_stale = row.unfit_kinds | kind_bit(board), True

    there_s, home_s = leg_s(drone, candidate.leg_m), leg_s(drone, candidate.home_m)
    served_s = candidate.served_s = max(board.leave_s + order.setup_s + there_s, order.earliest_s)
    added_s = served_s + order.service_s + home_s - board.leave_s - leg_s(drone, board.home_m)
    soon, later = _pressure(board, order, served_s, 0.5), _pressure(board, order, served_s, 2.0)
    candidate.pressure = (soon + later) / 2
    spare = (order.latest_s - served_s) * per_trip
    _put(board, slot, Trait.FITS, 1.0 * (fit == Fit.OK))
    _put(board, slot, Trait.ADDED, added_s * per_trip / 2)
    _put(board, slot, Trait.LEG, there_s * per_trip)
    _put(board, slot, Trait.WAY_HOME, home_s * per_trip)
    _put(board, slot, Trait.SLACK, _squashed((order.due_s - served_s) * per_trip))
    _put(board, slot, Trait.PRESSURE_SOON, _squashed(soon))
    _put(board, slot, Trait.PRESSURE_LATER, _squashed(later))
    rate = candidate.pressure / (candidate.pressure + 2 * max(added_s, 1.0) * per_trip)
    _put(board, slot, Trait.PRESSURE_RATE, rate if candidate.pressure > 0 else 0.0)
    _put(board, slot, Trait.WEIGHT, order.weight_kg / (drone.payload_kg + TOLERANCE))
    _put(board, slot, Trait.BATTERY_AFTER, _charge(drone, used_wh))
    _put(board, slot, Trait.DEADLINE, 0.0 if spare == math.inf else 1 / (1 + spare * spare))
    _put(board, slot, Trait.NEEDS_STATION, 1.0 * needs_station)
    return fit


@kernel
def _describe_company(board: Board) -> None:
    """How well each candidate would go with another, if there is room for both."""
    drone, count = board.desk.day.world.vehicles[board.drone], board.candidate_count
    per_m = 1 / (drone.speed_mps * board.trip_s)
    others = count if board.parcels + 1 < drone.max_parcels else 0
    for slot in range(count):
        one = board.candidates[slot]
        here, saving_m, nearest_m = board.backlog[one.position], 0.0, math.inf
        for other_slot in range(others):
            other = board.candidates[other_slot]
            there = board.backlog[other.position]
            dx_m, dy_m, dz_m = here.x_m - there.x_m, here.y_m - there.y_m, here.z_m - there.z_m
            apart_m = math.sqrt(dx_m * dx_m + dy_m * dy_m + dz_m * dz_m)
            apart_m = math.inf if other_slot == slot else apart_m
            worth = 0.3 + min(max(other.pressure, 0.0), 0.7)
            saving_m = max(saving_m, worth * (one.home_m + other.home_m - apart_m))
            nearest_m = min(nearest_m, apart_m)
        _put(board, slot, Trait.SAVING, saving_m * per_m)
        _put(board, slot, Trait.NEIGHBOUR, nearest_m * per_m)


@kernel
def describe_candidates(board: Board) -> int:
    """Fill in their features and their part of the mask. Gives how many fit."""
    fitting, blocked = 0, 0
    for slot in range(board.candidate_count):
        fit = _describe(board, slot, board.candidates[slot])
        board.mask[slot] = fit == Fit.OK
        fitting, blocked = fitting + (fit == Fit.OK), blocked + (fit == Fit.BATTERY)
    _describe_company(board)
    for slot in range(board.candidate_count, CANDIDATES):
        board.mask[slot] = False
    for at in range(SCENES + board.candidate_count * TRAITS, len(board.observation)):
        board.observation[at] = 0.0
    _set(board, Scene.BLOCKED, blocked / max(board.candidate_count, 1))
    return fitting


@kernel
def describe_drone(board: Board) -> None:
    """The features that hold for as long as this drone is asking."""
    day, now_s = board.desk.day, board.desk.now_s
    drone, used_wh = day.world.vehicles[board.drone], day.vehicles[board.drone].used_wh
    per_drone, per_trip, idle = 1 / len(day.vehicles), 1 / board.trip_s, 0
    for word in day.idle:
        while word != 0:
            word, idle = word & (word - 1), idle + 1
    refill_s = recharge_s(site_at(day.world, drone.home), used_wh) if board.may_recharge else 0.0
    _set(board, Scene.BATTERY, _charge(drone, used_wh))
    _set(board, Scene.BACKLOG, _squashed(day.pool.waiting * per_drone))
    _set(board, Scene.OVERDUE, _squashed(board.overdue * per_drone))
    _set(board, Scene.IDLE, idle * per_drone)
    _set(board, Scene.BAY_WAIT, 2 * (board.loading_s - now_s) * per_trip)
    _set(board, Scene.RECHARGE_TIME, _squashed(refill_s * per_trip))
    _set(board, Scene.WAITED, max(now_s - board.waiting_since_s, 0.0) / PATIENCE_S)
    _set(board, Scene.TIME_OF_DAY, now_s / 86_400)
    _set(board, Scene.SPEED, drone.speed_mps / board.top_speed_mps)


@kernel
def describe_draft(board: Board) -> None:
    drone = board.desk.day.world.vehicles[board.drone]
    duration_s = board.leave_s + leg_s(drone, board.home_m) - board.loading_s
    _set(board, Scene.IS_EMPTY, 1.0 * (board.count == 0))
    _set(board, Scene.PARCELS, board.parcels / min(drone.max_parcels, board.parcels + 3))
    _set(board, Scene.LOAD, board.peak_kg / (drone.payload_kg + TOLERANCE))
    _set(
        board, Scene.BATTERY_AFTER, _charge(drone, board.spent_wh + _empty_wh(board, board.home_m))
    )
    _set(board, Scene.DURATION, duration_s / board.trip_s / 2)
    _set(board, Scene.PRESSURE, _squashed(board.pressure))
