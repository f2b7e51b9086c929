"""Answers the asking drone from the schedule, and wakes the idle drone that should ask next."""

from ....sim.activities.turnaround import gains_from_recharge
from ....sim.dispatch.ask_policy import wait_to_start
from ....sim.dispatch.idle import name_next_to_wake, next_idle
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.turnaround import Start
from ....sim.state.world import TOLERANCE
from ....sim.uncertainty.wind import is_weatherbound, is_windy
from ...common.trip.router import Feasibility
from ...common.trip.stations import route_trip
from ...policies.dispatcher import depart_next, send_routed
from ...policies.fleet.batteries import recharged_s, send_to_pad, should_top_up
from ...policies.fleet.demand import count_trip
from .changes import file_order
from .costs import route_cost
from .insertion import drop_unowned
from .state import Schedule, trip_of

_LOOK_AGAIN = 0.25  # of a mean trip, or of the time since one was last sent if that is longer
_FEWEST_ARRIVALS = 0.3  # in a mean trip, that are worth waiting for


@kernel
def _first_trip_hash(schedule: Schedule, drone: int) -> int:
    """Zero if the route is empty."""
    bits = 0
    for order in schedule.stops[drone, : schedule.routes[drone].stop_count]:
        if order == NONE:
            break
        bits = (bits * 1_000_003 + order + 1) % 2_147_483_647
    return int(bits)


@kernel
def _cost_from(schedule: Schedule, free_s: float, used_wh: float) -> float:
    """Of the asking drone's route, if it started like this."""
    route = schedule.routes[schedule.asking]
    stops, start = (
        schedule.stops[schedule.asking, : route.stop_count],
        Start(route.place, free_s, used_wh),
    )
    return route_cost(schedule, schedule.asking, stops, 0, start, False)


@kernel
def _wants_recharge(schedule: Schedule) -> bool:
    day, drone = schedule.fleet.dispatch.day, schedule.asking
    route = schedule.routes[drone]
    if not gains_from_recharge(day, drone):
        return False
    if route.trip_count > 0 and trip_of(schedule, drone, 0).recharges:
        return True
    if not route.recharges_freely:
        return False
    if route.trip_count > 0:
        full_s = recharged_s(schedule.fleet, drone, 1.0)
        return (
            _cost_from(schedule, full_s, 0.0) + route.price * (full_s - route.free_s) < route.cost
        )
    return should_top_up(schedule.fleet, drone)


@kernel
def _hold_until_s(schedule: Schedule) -> float:
    """When the first trip should leave: now, at its window, or after a wait for more orders."""
    fleet, tuned, route = schedule.fleet, schedule.parameters, schedule.routes[schedule.asking]
    ready_s, now_s = trip_of(schedule, schedule.asking, 0).ready_s, fleet.dispatch.now_s
    if ready_s > now_s + TOLERANCE:
        return ready_s
    if fleet.arrival_rate * fleet.trip_s < _FEWEST_ARRIVALS:
        return now_s
    step_s = tuned.hold_step * fleet.trip_s
    idle_cost = tuned.idle_cost * route.price * step_s
    if _cost_from(schedule, now_s + step_s, route.used_wh) + idle_cost < route.cost:
        return now_s + step_s
    return now_s


@kernel
def _send_first_trip(schedule: Schedule) -> None:
    dispatch, drone = schedule.fleet.dispatch, schedule.asking
    route, router = schedule.routes[drone], dispatch.router
    orders = schedule.stops[drone, : trip_of(schedule, drone, 0).end]
    depart_next(dispatch, drone, route.bay_free_s, route.used_wh)
    is_feasible = route_trip(router, orders) == Feasibility.OK
    if is_feasible:
        send_routed(dispatch, drone, 0.0, False)
        count_trip(schedule.fleet, len(orders), router.back_s - router.loading_s)
        route.free_s, route.sent_back_s = router.back_s, router.back_s
    for order in orders:
        schedule.owner[order] = NONE
        if not is_feasible:
            file_order(schedule, int(order))
    drop_unowned(schedule, drone)


@kernel
def _next_to_ask(schedule: Schedule) -> int:
    """An idle drone whose first trip has changed or, if any might have work, the next in turn."""
    day, now_s = schedule.fleet.dispatch.day, schedule.fleet.dispatch.now_s
    is_open_to_all = schedule.deferred.waiting > 0 or is_windy(day)
    in_turn, drone = NONE, next_idle(day, NONE)
    while drone != NONE and day.pool.waiting > 0:
        route = schedule.routes[drone]
        if route.stop_count > 0:
            if route.answered_trip != _first_trip_hash(schedule, drone):
                return drone
        elif is_open_to_all and in_turn == NONE and drone > schedule.woken:
            declined_s = schedule.declined_s[schedule.fleet.dispatch.kind_of[drone]]
            if max(route.asked_s, declined_s) < now_s:
                in_turn = drone
        drone = next_idle(day, drone)
    schedule.woken = max(schedule.woken, in_turn)
    return in_turn


@kernel
def answer(schedule: Schedule) -> None:
    day, drone, now_s = schedule.fleet.dispatch.day, schedule.asking, schedule.fleet.dispatch.now_s
    route, state = schedule.routes[drone], day.vehicles[drone]
    route.answered_trip, route.asked_s = _first_trip_hash(schedule, drone), now_s
    if _wants_recharge(schedule):
        route.sent_back_s = send_to_pad(schedule.fleet, drone, 1.0)
        route.free_s = route.sent_back_s
    elif route.trip_count > 0:
        leave_s = _hold_until_s(schedule)
        if leave_s > now_s:
            state.wake_s = leave_s
        else:
            _send_first_trip(schedule)
    elif day.pool.waiting > 0 and is_weatherbound(day, day.world.vehicles[drone], now_s):
        wait_to_start(day, drone, now_s)
    else:
        if route.can_recharge or route.used_wh == 0:
            schedule.declined_s[schedule.fleet.dispatch.kind_of[drone]] = now_s
        if day.pool.waiting > schedule.deferred.waiting:
            # The drones that have the waiting orders may yet be delayed.
            state.wake_s = now_s + _LOOK_AGAIN * max(
                schedule.fleet.trip_s, now_s - schedule.fleet.sent_s
            )
    name_next_to_wake(day, _next_to_ask(schedule))
