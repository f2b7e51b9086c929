"""What an order would cost if the asking drone left it to the rest of the fleet.

The most urgent orders are list-scheduled, one to a trip: each takes the next turn of the kind of
drone that would fly it for least.
"""

import math

from ....sim.dispatch.ask_policy import cannot_start
from ....sim.dispatch.availability import expected_free, is_known_lost
from ....sim.dispatch.idle import is_idle
from ....sim.jit.kernel import inline_kernel, kernel
from ....sim.jit.records import NONE
from ....sim.state.visits import site_at
from ....sim.state.world import TOLERANCE
from ...common.pilots import pilot_turn_s
from ..dispatcher import loading_s as next_loading_s
from ..fleet.demand import working_drones
from ..fleet.orders import (
    ExpectedCost,
    can_fly,
    expected_cost,
    loss_cost,
    opens_s,
    solo_trip,
    urgent_cost,
)
from .state import TURNS, AutoState

_OVERDUE_GROWTH = 0.5  # A drone that is overdue is expected to stay away this much longer again.
_MOST_SLACK = 100.0  # mean trips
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
def _next_turn_s(auto: AutoState, drone: int) -> float:
    """When a drone should next ask for a trip, which may be never."""
    day, now_s = auto.fleet.dispatch.day, auto.fleet.dispatch.now_s
    trips_left = day.world.vehicles[drone].max_trips - day.vehicles[drone].trips
    if drone == auto.asking:
        return now_s + auto.fleet.trip_s if trips_left > 1 else math.inf
    if trips_left <= 0 or is_known_lost(day, drone):
        return math.inf
    if is_idle(day, drone):
        return day.vehicles[drone].wake_s if auto.asked_in[drone] == auto.round_number else now_s
    if day.is_rescuing:
        return expected_free(day, drone, now_s).time_s
    free_s = float(auto.free_s[drone])
    return max(free_s, now_s + _OVERDUE_GROWTH * (now_s - free_s))


@inline_kernel
def _soonest_turn_s(auto: AutoState, drone: int) -> float:
    """A quick bound on `_next_turn_s`, which spares a large fleet most of its calls."""
    day, now_s = auto.fleet.dispatch.day, auto.fleet.dispatch.now_s
    if day.is_rescuing or drone == auto.asking or is_idle(day, drone):
        return now_s
    return max(float(auto.free_s[drone]), now_s)


@kernel
def _wait_for_pilots(auto: AutoState, kind: int, depot: int) -> None:
    """Each turn needs a place too. The asking drone would take the first."""
    dispatch, turns_s = auto.fleet.dispatch, auto.turns_s[kind]
    first_s = pilot_turn_s(dispatch.pilots, depot, 0)
    taken = int(dispatch.kind_of[auto.asking] == kind)
    again_s = first_s + auto.fleet.trip_s if taken else math.inf
    for at in range(TURNS):
        place_s = pilot_turn_s(dispatch.pilots, depot, taken)
        if again_s < place_s:
            place_s, again_s = again_s, math.inf
        else:
            taken += 1
        turns_s[at] = max(turns_s[at], place_s)


@kernel
def list_turns(auto: AutoState) -> None:
    dispatch = auto.fleet.dispatch
    world = dispatch.day.world
    for kind in range(len(dispatch.kinds)):
        for at in range(TURNS):
            auto.turns_s[kind, at] = math.inf
    for drone in range(len(auto.free_s)):
        kind = dispatch.kind_of[drone]
        if _soonest_turn_s(auto, drone) < auto.turns_s[kind, TURNS - 1]:
            _add_turn(auto, kind, _next_turn_s(auto, drone))
    for kind in range(len(dispatch.kinds)):
        vehicle = world.vehicles[dispatch.kinds[kind]]
        is_open = site_at(world, vehicle.home).is_open
        if vehicle.needs_pilot:
            _wait_for_pilots(auto, kind, vehicle.home)
        if not is_open or cannot_start(
            dispatch.day, dispatch.kinds[kind], vehicle.home, dispatch.now_s
        ):
            auto.turns_s[kind, 0] = math.inf
        bay_free_s = next_loading_s(dispatch, dispatch.kinds[kind])
        auto.first_turn_s[kind] = max(auto.turns_s[kind, 0], bay_free_s)


@kernel
def _cost_alone(auto: AutoState, kind: int, index: int, loading_s: float) -> ExpectedCost:
    """To the order, of a trip of its own that could start to load then."""
    reach_s = solo_trip(auto.fleet, kind, index).reach_s
    served_s = max(loading_s + reach_s, auto.fleet.dispatch.day.world.orders[index].earliest_s)
    return expected_cost(auto.fleet, index, served_s - reach_s, served_s)


@kernel
def _cycle_s(auto: AutoState, kind: int, index: int) -> float:
    """The time that a trip to the order alone takes a drone, with its share of recharging."""
    solo, fleet = solo_trip(auto.fleet, kind, index), auto.fleet
    refill_s = fleet.kinds[kind].refill_s_per_wh * solo.energy_wh
    return solo.trip_s + fleet.parameters.battery_cost * refill_s


@kernel
def _is_in_time(auto: AutoState, kind: int, index: int, loading_s: float) -> bool:
    solo, dispatch = solo_trip(auto.fleet, kind, index), auto.fleet.dispatch
    if loading_s + solo.reach_s > dispatch.day.world.orders[index].latest_s + TOLERANCE:
        return False
    end_s = dispatch.day.world.vehicles[dispatch.kinds[kind]].end_s
    return loading_s < math.inf and loading_s + solo.trip_s <= end_s + TOLERANCE


@kernel
def _total_cost(auto: AutoState, kind: int, index: int, loading_s: float, price: float) -> float:
    """To the order and the fleet, of a trip of its own, with this price on top of the kind's."""
    rate = auto.fleet.kinds[kind].price + auto.fleet.kinds[kind].flying_rate + price
    return _cost_alone(auto, kind, index, loading_s).cost + rate * _cycle_s(auto, kind, index)


@kernel
def assign_turn(auto: AutoState, index: int) -> None:
    """Note which kind of drone would fly the order for least at its next turn, and when."""
    fleet, appraisal, now_s = auto.fleet, auto.appraisals[index], auto.fleet.dispatch.now_s
    own, best_cost = fleet.dispatch.kind_of[auto.asking], math.inf
    is_patient = now_s < appraisal.promised_s + _PATIENCE * fleet.trip_s
    appraisal.kind = NONE
    for kind in range(len(fleet.kinds)):
        turn_s = auto.turns_s[kind, 0]
        if kind != own and turn_s > now_s:
            turn_s += auto.parameters.delay_of_others * fleet.trip_s
        is_able = can_fly(fleet, kind, index) and _is_in_time(auto, kind, index, turn_s)
        if is_able and (kind == own or is_patient):
            cost = _total_cost(auto, kind, index, turn_s, auto.queue_price)
            if cost < best_cost:
                appraisal.kind, appraisal.turn_s, best_cost = kind, turn_s, cost


@kernel
def take_turn(auto: AutoState, index: int) -> None:
    fleet, appraisal = auto.fleet, auto.appraisals[index]
    kind = appraisal.kind
    if kind != NONE:
        # Orders share trips, so each takes less than a trip of its own.
        back_s = auto.turns_s[kind, 0] + _cycle_s(auto, kind, index) * fleet.work_s / fleet.trip_s
        for at in range(TURNS - 1):
            auto.turns_s[kind, at] = auto.turns_s[kind, at + 1]
        auto.turns_s[kind, TURNS - 1] = math.inf
        _add_turn(auto, kind, back_s)


@kernel
def _deadline_s(auto: AutoState, index: int) -> float:
    """From when a delay to the order costs something."""
    world, now_s = auto.fleet.dispatch.day.world, auto.fleet.dispatch.now_s
    order, weights = world.orders[index], world.weights
    if weights.lateness_s + weights.late == 0:
        return now_s
    return min(order.due_s, order.latest_s, now_s + _MOST_SLACK * auto.fleet.trip_s)


@kernel
def _left_cost(auto: AutoState, index: int) -> float:
    """Of an order that waits for its turn, when it may share a trip or be put off again."""
    fleet, tuned, appraisal = auto.fleet, auto.parameters, auto.appraisals[index]
    kind = appraisal.kind
    solo = solo_trip(fleet, kind, index)
    loading_s, work_s, cost = auto.first_turn_s[kind], _cycle_s(auto, kind, index), 0.0
    loading_s += tuned.delay_idle * fleet.trip_s
    if appraisal.turn_s > fleet.dispatch.now_s:
        backlog = auto.ready.waiting / working_drones(fleet)
        loading_s += tuned.delay_per_turn * max(appraisal.turn_s - loading_s, 0.0)
        loading_s += tuned.delay_base * fleet.trip_s
        loading_s += tuned.delay_per_backlog * backlog * fleet.work_s
        shared = max(1 - fleet.work_s / fleet.trip_s, 0.0)
        work_s *= tuned.own_work * (1 - tuned.shared_work * shared)
        work_s += tuned.mean_work * shared * fleet.work_s
        slack_s = max(_deadline_s(auto, index) - loading_s - solo.reach_s, 0.0)
        work_s *= 1 - tuned.slack_discount * slack_s / (slack_s + tuned.slack_scale * fleet.trip_s)
        urgency = 1 / (1 + slack_s / (tuned.urgency_scale * fleet.trip_s))
        cost = tuned.urgency_cost * urgency * urgent_cost(fleet, index) * fleet.trip_s
    cost += _cost_alone(auto, kind, index, loading_s).cost
    cost += work_s * (fleet.kinds[kind].price + auto.queue_price)
    return float(cost + solo.trip_s * fleet.kinds[kind].flying_rate)


@kernel
def weigh_alternative(auto: AutoState, index: int) -> None:
    """Complete the appraisal of an order that has been assigned a turn."""
    fleet, dispatch, world = auto.fleet, auto.fleet.dispatch, auto.fleet.dispatch.day.world
    appraisal, own = auto.appraisals[index], dispatch.kind_of[auto.asking]
    at_once = _cost_alone(auto, own, index, dispatch.router.loading_s)
    setup_s, kind = world.orders[index].setup_s, appraisal.kind
    appraisal.flight_s = solo_trip(fleet, own, index).reach_s - setup_s
    appraisal.opens_s = opens_s(fleet, index, appraisal.flight_s) - setup_s
    appraisal.slope, appraisal.is_for_others = at_once.slope, False
    if kind == NONE or (auto.has_shortage and kind == own):
        appraisal.left_cost = at_once.cost + loss_cost(fleet, index)
    else:
        appraisal.left_cost = _left_cost(auto, index)
        if kind != own:
            theirs = _total_cost(auto, kind, index, appraisal.turn_s, auto.queue_price)
            price = auto.parameters.own_queue * auto.queue_price
            appraisal.is_for_others = theirs < _total_cost(auto, own, index, dispatch.now_s, price)
    if appraisal.is_for_others:
        appraisal.promised_s = min(appraisal.promised_s, max(appraisal.turn_s, appraisal.opens_s))
    appraisal.most_gain = appraisal.left_cost - at_once.cost
