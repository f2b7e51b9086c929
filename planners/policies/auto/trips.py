"""Finds the asking drone's best trip, by best insertion from a few urgent and a few near orders."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.leg import leg_s
from ....sim.state.order_pool import Rank, is_waiting, next_order, scan, take
from ...common.sequences import copy_row
from ...common.trip.router import Feasibility
from ...common.trip.stations import route_direct, route_trip
from ..dispatcher import holds, is_feasible_alone, room_kg, try_inserting
from ..fleet.batteries import overrun_cost
from ..fleet.orders import can_fly, expected_cost
from .alternatives import assign_turn, list_turns, take_turn, weigh_alternative
from .state import NEIGHBOURS, SEEDS, AutoState

_LOOK_AGAIN = 0.25  # mean trips, after which an order that was left to others is weighed again


@kernel
def _appraise(auto: AutoState, order: int, is_seed: bool) -> bool:
    """Gives whether the asking drone could fly the order. It is weighed once in a decision."""
    dispatch, appraisal = auto.fleet.dispatch, auto.appraisals[order]
    if appraisal.decision != auto.decision:
        appraisal.decision, appraisal.is_feasible = auto.decision, False
        if is_waiting(dispatch.day.pool, order):
            is_able = can_fly(auto.fleet, dispatch.kind_of[auto.asking], order)
            appraisal.is_feasible = is_able and is_feasible_alone(dispatch, order)
        if appraisal.is_feasible:
            assign_turn(auto, order)
            weigh_alternative(auto, order)
            if is_seed:
                take_turn(auto, order)
        elif not is_waiting(dispatch.day.pool, order):
            take(auto.ready, order)
    return appraisal.is_feasible


@kernel
def _shortlist(auto: AutoState, rank: Rank, origin: int, count: int) -> None:
    """Add the first orders in this rank that the drone could fly."""
    dispatch = auto.fleet.dispatch
    scan(dispatch.day.world, auto.ready, rank, origin, room_kg(dispatch))
    while count > 0 and dispatch.shortlist_count < auto.ready.waiting:
        order = next_order(dispatch.day.world, auto.ready)
        if order == NONE:
            return
        if _appraise(auto, order, dispatch.chosen_count == 0):
            count -= 1
            if not holds(dispatch.shortlist[: dispatch.shortlist_count], order):
                dispatch.shortlist[dispatch.shortlist_count] = order
                dispatch.shortlist_count += 1


@kernel
def needs_recharge(auto: AutoState) -> bool:
    """Whether the trip that was routed last, on a full battery, is too much for the present one."""
    if not auto.may_recharge:
        return False
    dispatch, router = auto.fleet.dispatch, auto.fleet.dispatch.router
    used_wh = dispatch.day.vehicles[auto.asking].used_wh
    need_wh = router.back_wh - router.start_wh
    if not keeps_reserve(dispatch.day.world.vehicles[auto.asking], used_wh + need_wh):
        return True
    return used_wh + auto.energy_margin * need_wh > auto.alarm_wh


@kernel
def _score(auto: AutoState, gain: float, cycle_s: float) -> float:
    """A trip's gain, net of the drone's time, for each second of that time."""
    fleet = auto.fleet
    kind = fleet.dispatch.kind_of[auto.asking]
    price: float = fleet.kinds[kind].price + auto.queue_price
    if auto.is_short_of_trips:
        return gain - price * cycle_s
    return (gain - price * cycle_s) / (cycle_s + auto.parameters.cycle_base * fleet.trip_s + 1.0)


@kernel
def _evaluate(auto: AutoState, orders: Ints, uses_stations: bool) -> tuple[float, float]:
    """A trip's gain, which is -inf if it is infeasible, and how long it takes the drone."""
    fleet, router, day = auto.fleet, auto.fleet.dispatch.router, auto.fleet.dispatch.day
    feasibility = route_trip(router, orders) if uses_stations else route_direct(router, orders)
    if feasibility != Feasibility.OK:
        return -math.inf, 1.0
    vehicle, used_wh = day.world.vehicles[auto.asking], day.vehicles[auto.asking].used_wh
    need_wh, delay_s = router.back_wh - router.start_wh, 0.0
    refill_s_per_wh = fleet.kinds[fleet.dispatch.kind_of[auto.asking]].refill_s_per_wh
    cycle_s = router.back_s - router.loading_s
    cycle_s += fleet.parameters.battery_cost * refill_s_per_wh * max(need_wh, 0.0)
    if needs_recharge(auto) or (uses_stations and auto.may_recharge):
        delay_s = max(auto.recharged_s - router.loading_s, 0.0)
        waste_s = delay_s - refill_s_per_wh * used_wh
        cycle_s += auto.parameters.early_recharge_cost * max(waste_s, 0.0)
        delay_s = min(delay_s, auto.parameters.most_recharge_delay * fleet.trip_s)
        used_wh = router.start_wh
    overrun_wh = used_wh + auto.energy_margin * need_wh - auto.alarm_wh
    gain = -router.flying_cost - day.world.weights.trips
    if len(orders) > 1:
        gain -= overrun_cost(fleet, vehicle, overrun_wh)
    for position in range(len(orders)):
        order, served_s = orders[position], router.served_s[position] + delay_s
        gain += auto.appraisals[order].left_cost
        gain -= expected_cost(fleet, order, router.loading_s + delay_s, served_s).cost
    return gain, cycle_s


@kernel
def _detour_s(auto: AutoState, order: int, position: int) -> float:
    """The flying that an order adds to the chosen trip, at this position."""
    dispatch, world = auto.fleet.dispatch, auto.fleet.dispatch.day.world
    vehicle, chosen = world.vehicles[auto.asking], dispatch.chosen
    if position == 0 or position == dispatch.chosen_count:
        other = chosen[max(position - 1, 0)]
        detour_s = auto.appraisals[order].flight_s - auto.appraisals[other].flight_s
        return float(detour_s + leg_s(vehicle, distance_m(world, other, order)))
    before, after = chosen[position - 1], chosen[position]
    detour_s = leg_s(vehicle, distance_m(world, before, order))
    detour_s += leg_s(vehicle, distance_m(world, order, after))
    return detour_s - leg_s(vehicle, distance_m(world, before, after))


@kernel
def _grow(auto: AutoState, seed: int) -> float:
    """Make the chosen orders the best trip that grows from this one. Gives its score."""
    dispatch, world = auto.fleet.dispatch, auto.fleet.dispatch.day.world
    dispatch.chosen[0], dispatch.chosen_count = seed, 1
    gain, cycle_s = _evaluate(auto, dispatch.chosen[:1], True)
    score, uses_stations = _score(auto, gain, cycle_s), dispatch.router.stop_count > 1
    flying_rate = auto.fleet.kinds[dispatch.kind_of[auto.asking]].flying_rate
    while True:
        if dispatch.chosen_count % 4 == 1:
            _shortlist(auto, Rank.DISTANCE, seed, NEIGHBOURS + dispatch.chosen_count)
        best, best_position, most_kg = NONE, 0, room_kg(dispatch)
        best_gain, best_cycle_s = gain, cycle_s
        for index in range(dispatch.shortlist_count):
            order = dispatch.shortlist[index]
            is_chosen = holds(dispatch.chosen[: dispatch.chosen_count], order)
            if is_chosen or world.orders[order].weight_kg > most_kg:
                continue
            stay_s = world.orders[order].setup_s + world.orders[order].service_s
            for position in range(dispatch.chosen_count + 1):
                # Most insertions could not pay even if they delayed no order.
                detour_s = _detour_s(auto, order, position)
                most_gain = gain + auto.appraisals[order].most_gain - flying_rate * detour_s / 2
                if _score(auto, most_gain, cycle_s + detour_s + stay_s) <= score:
                    continue
                try_inserting(dispatch, order, position)
                trial = _evaluate(auto, dispatch.trial[: dispatch.chosen_count + 1], uses_stations)
                if _score(auto, trial[0], trial[1]) > score:
                    best, best_position, (best_gain, best_cycle_s) = order, position, trial
                    score = _score(auto, best_gain, best_cycle_s)
        if best == NONE:
            break
        try_inserting(dispatch, best, best_position)
        dispatch.chosen_count += 1
        copy_row(dispatch.trial[: dispatch.chosen_count], dispatch.chosen)
        gain, cycle_s = best_gain, best_cycle_s
    return score


@kernel
def choose_trip(auto: AutoState) -> None:
    """Put the best trip's orders in `chosen`. There are none if the drone should fly none."""
    fleet, dispatch, now_s = auto.fleet, auto.fleet.dispatch, auto.fleet.dispatch.now_s
    list_turns(auto)
    has_idle_peer = auto.turns_s[dispatch.kind_of[auto.asking], 0] <= now_s
    dispatch.shortlist_count, dispatch.best_count, best_score = 0, 0, -math.inf
    _shortlist(auto, Rank.URGENCY, dispatch.router.origin, SEEDS)
    _shortlist(auto, Rank.DISTANCE, dispatch.router.origin, SEEDS)
    seeds = dispatch.shortlist_count
    for index in range(seeds):
        seed = dispatch.shortlist[index]
        appraisal = auto.appraisals[seed]
        if appraisal.is_for_others:
            auto.look_again_s = min(auto.look_again_s, now_s + _LOOK_AGAIN * fleet.trip_s)
            continue
        if appraisal.opens_s > dispatch.router.loading_s and has_idle_peer:
            auto.look_again_s = min(auto.look_again_s, appraisal.opens_s)
            continue
        dispatch.shortlist_count = seeds
        score = _grow(auto, seed)
        if score > best_score:
            best_score, dispatch.best_count = score, dispatch.chosen_count
            copy_row(dispatch.chosen[: dispatch.chosen_count], dispatch.best)
    dispatch.shortlist_count, dispatch.chosen_count = seeds, dispatch.best_count
    copy_row(dispatch.best[: dispatch.best_count], dispatch.chosen)
