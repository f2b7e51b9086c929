"""What an order would cost if the asking drone left it to the rest of the fleet.

The most urgent orders are list-scheduled, one to a trip: each takes the next turn of the kind of
drone that would fly it for least.
"""

import math

from ....sim.activities.trip_end import is_operational
from ....sim.dispatch.availability import expected_free
from ....sim.dispatch.idle import is_idle
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ....sim.physics.leg import leg_s
from ....sim.state.visits import site_at
from ....sim.state.world import TOLERANCE
from ....sim.uncertainty.wind import is_too_windy
from ..fleet.demand import working_drones
from ..fleet.orders import can_fly, expected_cost, loss_cost, opens_s
from .state import TURNS, AutoState

_OVERDUE_GROWTH = 0.5  # A drone that is overdue is expected to stay away this much longer again.
_PATIENCE = 0.5  # mean trips, that an order waits for another kind of drone beyond its promise


@kernel
def _add_turn(auto: AutoState, kind: int, time_s: float) -> None:
    at = TURNS - 1
    if time_s < auto.turns_s[kind, at]:
        while at > 0 and time_s < auto.turns_s[kind, at - 1]:
            auto.turns_s[kind, at] = auto.turns_s[kind, at - 1]
            at -= 1
        auto.turns_s[kind, at] = time_s


@kernel
def _take_turn(auto: AutoState, kind: int, work_s: float) -> None:
    back_s = auto.turns_s[kind, 0] + work_s
    for at in range(TURNS - 1):
        auto.turns_s[kind, at] = auto.turns_s[kind, at + 1]
    auto.turns_s[kind, TURNS - 1] = math.inf
    _add_turn(auto, kind, back_s)


@kernel
def _next_turn_s(auto: AutoState, drone: int) -> float:
    """When a drone should next ask for a trip, which may be never."""
    day, now_s = auto.fleet.dispatch.day, auto.fleet.dispatch.now_s
    trips_left = day.world.vehicles[drone].max_trips - day.vehicles[drone].trips
    if drone == auto.asking:
        return now_s + auto.fleet.trip_s if trips_left > 1 else math.inf
    if trips_left <= 0 or not is_operational(day, drone):
        return math.inf
    if is_idle(day, drone):
        return day.vehicles[drone].wake_s if auto.asked_in[drone] == auto.round_number else now_s
    if day.is_rescuing:
        return expected_free(day, drone, now_s).time_s
    return max(auto.free_s[drone], now_s + _OVERDUE_GROWTH * (now_s - auto.free_s[drone]))


@kernel
def list_turns(auto: AutoState) -> None:
    dispatch = auto.fleet.dispatch
    world = dispatch.day.world
    for kind in range(len(dispatch.kinds)):
        for at in range(TURNS):
            auto.turns_s[kind, at] = math.inf
    for drone in range(len(auto.free_s)):
        _add_turn(auto, dispatch.kind_of[drone], _next_turn_s(auto, drone))
    for kind in range(len(dispatch.kinds)):
        vehicle = world.vehicles[dispatch.kinds[kind]]
        is_open = site_at(world, vehicle.home).is_open
        if not is_open or is_too_windy(dispatch.day, vehicle, dispatch.now_s):
            auto.turns_s[kind, 0] = math.inf
        auto.first_turn_s[kind] = auto.turns_s[kind, 0]


@kernel
def _trip_alone(auto: AutoState, kind: int, index: int, flight_s: float, loading_s: float) -> float:
    """What a trip to the order alone would cost it and the fleet. Infinite if it comes too late."""
    fleet, world = auto.fleet, auto.fleet.dispatch.day.world
    order, vehicle = world.orders[index], world.vehicles[fleet.dispatch.kinds[kind]]
    served_s = max(loading_s + order.setup_s + flight_s, order.earliest_s)
    is_missed = served_s > order.latest_s + TOLERANCE
    if is_missed or served_s + order.service_s + flight_s > vehicle.end_s + TOLERANCE:
        return math.inf
    cost = expected_cost(fleet, index, served_s - order.setup_s - flight_s, served_s).cost
    rate = fleet.kinds[kind].price + fleet.kinds[kind].flying_rate + auto.queue_price
    return cost + rate * (order.setup_s + order.service_s + 2 * flight_s)


@kernel
def _left_cost(auto: AutoState, kind: int, index: int, flight_s: float) -> float:
    """Like `_trip_alone` at the kind's next turn, when the order may share a trip or be put off."""
    fleet, tuned, now_s = auto.fleet, auto.parameters, auto.fleet.dispatch.now_s
    order, loading_s = fleet.dispatch.day.world.orders[index], auto.first_turn_s[kind]
    solo_s = order.setup_s + order.service_s + 2 * flight_s
    work_s = solo_s
    if auto.turns_s[kind, 0] > now_s:
        backlog = auto.ready.waiting / working_drones(fleet.dispatch.day)
        loading_s += tuned.delay_per_turn * (auto.turns_s[kind, 0] - loading_s)
        loading_s += tuned.delay_base * fleet.trip_s
        loading_s += tuned.delay_per_backlog * backlog * fleet.work_s
        work_s = tuned.own_work * solo_s + tuned.mean_work * fleet.work_s
    served_s = max(loading_s + order.setup_s + flight_s, order.earliest_s)
    slack_s = max(min(order.due_s, order.latest_s) - served_s, 0.0)
    if auto.turns_s[kind, 0] > now_s:
        urgency = 1 / (1 + slack_s / (tuned.slack_scale * fleet.trip_s))
        work_s *= 1 - tuned.slack_discount * (1 - urgency)
    cost = expected_cost(fleet, index, served_s - order.setup_s - flight_s, served_s).cost
    cost += work_s * (fleet.kinds[kind].price + auto.queue_price)
    return cost + solo_s * fleet.kinds[kind].flying_rate


@kernel
def weigh_alternatives(auto: AutoState, index: int, takes_turn: bool) -> None:
    """Fill in the appraisal of an order that the asking drone could fly."""
    fleet, dispatch, world = auto.fleet, auto.fleet.dispatch, auto.fleet.dispatch.day.world
    appraisal, own = auto.appraisals[index], dispatch.kind_of[auto.asking]
    is_patient = dispatch.now_s < appraisal.promised_s + _PATIENCE * fleet.trip_s
    best, best_cost, best_flight_s = NONE, math.inf, 0.0
    for kind in range(len(fleet.kinds)):
        vehicle, turn_s = world.vehicles[dispatch.kinds[kind]], auto.turns_s[kind, 0]
        if turn_s < math.inf and can_fly(fleet, kind, index) and (kind == own or is_patient):
            flight_s = leg_s(vehicle, distance_m(world, vehicle.home, index))
            cost = _trip_alone(auto, kind, index, flight_s, turn_s)
            if cost < best_cost:
                best, best_cost, best_flight_s = kind, cost, flight_s

    order, loading_s = world.orders[index], dispatch.router.loading_s
    flight_s = leg_s(world.vehicles[auto.asking], distance_m(world, dispatch.router.origin, index))
    served_s = max(loading_s + order.setup_s + flight_s, order.earliest_s)
    at_once = expected_cost(fleet, index, served_s - order.setup_s - flight_s, served_s)
    appraisal.flight_s, appraisal.slope = flight_s, at_once.slope
    appraisal.opens_s = opens_s(fleet, index, flight_s) - order.setup_s
    appraisal.is_for_others = False
    if best == NONE or fleet.trips_left < auto.ready.waiting / 3:
        appraisal.left_cost = at_once.cost + loss_cost(fleet, index)
    else:
        appraisal.left_cost = _left_cost(auto, best, index, best_flight_s)
        if best != own and best_cost < _trip_alone(auto, own, index, flight_s, dispatch.now_s):
            appraisal.is_for_others = True
            turn_s = max(auto.turns_s[best, 0], appraisal.opens_s)
            appraisal.promised_s = min(appraisal.promised_s, turn_s)
        if takes_turn:
            _take_turn(auto, best, fleet.work_s * fleet.solo_s[index] / fleet.trip_s)
    appraisal.most_gain = appraisal.left_cost - at_once.cost
