"""Starts a decision for a free vehicle (`ask`), and applies the agent's actions to it (`act`)."""

import math

from .....sim.activities.turnaround import gains_from_recharge, used_after_recharge_wh
from .....sim.dispatch.ask_policy import cannot_start, wait_to_start
from .....sim.dispatch.idle import name_next_to_wake
from .....sim.jit.kernel import kernel, shared_kernel
from .....sim.jit.records import NONE
from .....sim.physics.turnaround import is_full
from ....common.charge_levels import level_for_trip
from ....common.sequences import copy_row
from ...dispatcher import loading_s, next_pilot_s
from ...fleet.batteries import noise_margin
from ...fleet.demand import added_order
from .asking import next_to_ask
from .backlog import MEAN_MEMORY, settle_chosen, update_backlog
from .candidates import pick_candidates
from .observation import describe_choice, describe_fleet
from .outlook import LEAVE_TRIPS, update_outlook
from .sending import recharged_s, send_to_charge, send_trip, top_up, wants_top_up
from .sets import describe_sets
from .spaces import Answer
from .state import Decision
from .timing import insert_order

_ENERGY_MARGIN = 1.5  # standard deviations
_COUNTED_RECHARGE_TRIPS = 0.04  # Little, since the next trip would need the recharge anyway.
_ROAD_MPS = 8.0  # for the estimates of a courier that has only road times
_PILOT_LEAD_TRIPS = 0.1  # A drone is asked this long before a pilot should be free, to load.


@kernel
def _begin_round(decision: Decision, newest: int) -> None:
    decision.round_number += 1
    decision.round_leaves, decision.newest = 0, newest


@kernel
def _end_decision(decision: Decision) -> None:
    woken = next_to_ask(decision, NONE)
    if woken != NONE:
        # One that cannot start will not get to ask.
        decision.outlooks[woken].asked_in = decision.round_number
    name_next_to_wake(decision.dispatch.day, woken)


@kernel
def _rest(decision: Decision, until_s: float) -> None:
    """Send no trip. Others of its fleet need not be asked, if they could do no better."""
    state = decision.dispatch.day.vehicles[decision.vehicle]
    state.wake_s = min(until_s, decision.look_again_s)
    if decision.may_recharge or state.used_wh == 0:
        fleet = decision.fleets[decision.outlooks[decision.vehicle].fleet]
        fleet.declined_in = decision.round_number


@kernel
def _earliest_start_s(decision: Decision) -> float:
    """When the vehicle should get a bay. Infinite while it must wait for a pilot."""
    dispatch, index = decision.dispatch, decision.vehicle
    vehicle = dispatch.day.world.vehicles[index]
    start_s = dispatch.now_s if vehicle.stays_out else loading_s(dispatch, index)
    if vehicle.needs_pilot:
        asked_s = next_pilot_s(dispatch, index) - _PILOT_LEAD_TRIPS * decision.trip_s
        if asked_s > start_s + 1.0:
            decision.look_again_s = asked_s
            return math.inf
    return start_s


@kernel
def _begin_trip(decision: Decision) -> None:
    """An empty trip, on the best battery that the vehicle can get."""
    day, index, trip = decision.dispatch.day, decision.vehicle, decision.trip[0]
    vehicle, state = day.world.vehicles[index], day.vehicles[index]
    trip.origin, trip.end = state.place, NONE if vehicle.stays_out else state.place
    trip.start_s, trip.end_s = decision.start_s, decision.start_s
    trip.start_wh, decision.recharge_s = (
        0.0 if is_full(vehicle, state.used_wh) else state.used_wh,
        0.0,
    )
    if decision.may_recharge:
        trip.start_wh = used_after_recharge_wh(day, index)
        decision.recharge_s = max(recharged_s(decision, vehicle.charge_to) - trip.start_s, 0.0)
    decision.counted_recharge_s = min(
        decision.recharge_s, _COUNTED_RECHARGE_TRIPS * decision.trip_s
    )
    trip.need_wh, trip.travel_cost, trip.order_cost = 0.0, 0.0, 0.0
    trip.uses_stations, trip.recharges = False, False
    decision.depot_kg, decision.parcels, trip.left_cost, trip.rate = 0.0, 0, 0.0, 0.0
    decision.number += 1
    decision.per_trip = 1 / decision.trip_s
    decision.per_m = 1 / (vehicle.speed_mps if vehicle.speed_mps > 0 else _ROAD_MPS)
    decision.per_cost = decision.per_trip / decision.delay_price
    decision.energy_margin = noise_margin(day, vehicle, decision.dispatch.now_s, _ENERGY_MARGIN)
    # A rescue that goes ahead of a plan must end where that goes on.
    is_bound = decision.fleets[decision.outlooks[index].fleet].is_bound or state.next_trip != NONE
    decision.roams = vehicle.roams and not is_bound


@shared_kernel
def _offer(decision: Decision) -> bool:
    """Pick the candidates and describe them. Gives whether there are any."""
    pick_candidates(decision)
    if decision.candidate_count > 0:
        if decision.stop_count == 0:
            describe_fleet(decision)
        describe_choice(decision)
        if decision.has_sets:
            describe_sets(decision)
    return decision.candidate_count > 0


@kernel
def _catch_up(decision: Decision, index: int, now_s: float) -> bool:
    """Note the time, the new orders and the vehicle as it is. Gives whether orders have come."""
    dispatch, day, outlook = decision.dispatch, decision.dispatch.day, decision.outlooks[index]
    has_news = day.pool.version != decision.seen_version
    if has_news or now_s != dispatch.now_s:
        _begin_round(decision, added_order(day, day.pool.version - 1) if has_news else NONE)
    dispatch.now_s = now_s
    update_backlog(decision)
    outlook.free_s, outlook.place = now_s, day.vehicles[index].place
    outlook.used_wh = day.vehicles[index].used_wh
    decision.vehicle, decision.look_again_s = index, math.inf
    decision.may_recharge = gains_from_recharge(day, index)
    return has_news


@shared_kernel
def ask(decision: Decision, index: int, now_s: float) -> bool:
    """Start a decision for a free vehicle. Gives whether the agent has a choice to make.

    If so, the observation and the mask are ready. If not, the vehicle has been answered.
    """
    day, outlook = decision.dispatch.day, decision.outlooks[index]
    if _catch_up(decision, index, now_s) and not (day.is_rescuing or wants_top_up(decision)):
        better = next_to_ask(decision, index)
        if better != index:
            name_next_to_wake(day, better)
            return False
    outlook.asked_in, is_waited_for = decision.round_number, decision.stop > decision.first
    is_grounded = is_waited_for and cannot_start(day, index, outlook.place, now_s)
    if is_waited_for and not is_grounded:
        decision.start_s = _earliest_start_s(decision)
        if decision.start_s < math.inf:
            update_outlook(decision)
            _begin_trip(decision)
            has_time = decision.recharge_s == 0 and wants_top_up(decision)
            if not has_time and _offer(decision):
                return True
    if not is_waited_for:
        decision.stalled_s = math.inf
    if wants_top_up(decision):
        top_up(decision)
    elif is_grounded:
        wait_to_start(day, index, now_s)
    else:
        _rest(decision, math.inf)
    _end_decision(decision)
    return False


@kernel
def _add(decision: Decision, slot: int) -> None:
    draft, world = decision.candidates[slot], decision.timer.world
    row = decision.backlog[draft.position]
    count = insert_order(
        decision, decision.stop_count, row.order, draft.pickup_at, draft.delivery_at
    )
    copy_row(decision.trial[:count], decision.stops)
    decision.trip[0], decision.stop_count, row.is_chosen = draft, count, True
    decision.chosen[decision.order_count] = draft.position
    decision.order_count += 1
    decision.depot_kg += row.depot_kg
    decision.parcels += world.orders[row.order].parcels


@kernel
def _launch(decision: Decision) -> None:
    """If the trip needs a recharge, its orders are chosen afresh after that."""
    day, index, trip = decision.dispatch.day, decision.vehicle, decision.trip[0]
    if trip.recharges:
        level = day.world.vehicles[index].charge_to
        if not trip.uses_stations:
            level = level_for_trip(day, index, decision.energy_margin * trip.need_wh)
        settle_chosen(decision, False)
        send_to_charge(decision, level)
        return
    send_trip(decision)
    share, busy_s = min(decision.order_count / MEAN_MEMORY, 1.0), trip.end_s - trip.start_s
    decision.work_s += share * (busy_s / decision.order_count - decision.work_s)
    settle_chosen(decision, True)
    decision.stalled_s = math.inf
    _begin_round(decision, decision.newest)


@shared_kernel
def act(decision: Decision, action: int) -> bool:
    """Take a legal action. Gives whether it ends the decision; if not, there is a new observation.

    A trip that no other order can join is launched at once.
    """
    day, now_s = decision.dispatch.day, decision.dispatch.now_s
    answer = action - len(decision.candidates)
    if answer < 0:
        _add(decision, action)
        if _offer(decision):
            return False
    if answer <= Answer.LAUNCH.value:
        _launch(decision)
    elif answer == Answer.RECHARGE.value:
        send_to_charge(decision, day.world.vehicles[decision.vehicle].charge_to)
    else:
        decision.stalled_s = min(decision.stalled_s, now_s)
        decision.round_leaves += 1
        _rest(decision, now_s + LEAVE_TRIPS * decision.trip_s)
    _end_decision(decision)
    return True
