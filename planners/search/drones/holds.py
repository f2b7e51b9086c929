"""Chooses when each trip of a route starts, where an order can be early at a cost.

This is the timing of Garey, Tarjan and Wilfong (1988). Each trip in turn is put at its own best
start, or else right after the trip before it. Trips that follow each other without a gap then move
earlier together, while that pays. It is exact unless drones recharge or `late` has a weight.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.energy import keeps_reserve
from ....sim.state.world import TOLERANCE
from ..state import SearchState, delay_price
from .profile import hold
from .state import DroneRoutes, RouteTrip, head_of, is_route_head, journal_trip
from .timing import retime


@kernel
def _free_s(state: SearchState, routes: DroneRoutes, index: int) -> float:
    """When the drone can load the trip, after the one before it and any recharge that it needs."""
    trip = routes.trips[index]
    before, drone = routes.trips[trip.before], state.world.vehicles[trip.drone]
    back_s = before.back_s
    if not is_route_head(routes, trip.before):
        back_s = max(routes.starts_s[trip.before] + before.span_s, before.forced_s)
    is_short = not keeps_reserve(drone, before.back_wh + trip.need_wh)
    return back_s + before.refill_s * (is_short or trip.starts_full or trip.forces_recharge)


@kernel
def _saving(state: SearchState, routes: DroneRoutes, index: int) -> tuple[float, float]:
    """What a second's earlier start saves the trip's orders, and for how many seconds it does."""
    price, room_s, node = 0.0, math.inf, routes.nodes[head_of(routes, index)]
    for _ in range(routes.trips[index].count):
        node = routes.nodes[node.after]
        order, served_s = state.world.orders[node.place], routes.starts_s[index] + node.reach_s
        if served_s > node.forced_s + TOLERANCE:
            price += delay_price(state, node.place, served_s - 2 * TOLERANCE)
            price -= state.world.weights.early_s * (served_s <= order.from_s + TOLERANCE)
            for kink_s in (node.forced_s, order.from_s, order.due_s):
                if served_s > kink_s + TOLERANCE:
                    room_s = min(room_s, served_s - kink_s)
    return price, room_s


@kernel
def _soonest_s(trip: RouteTrip) -> float:
    """An earlier start is not allowed, or would not bring the drone back any sooner."""
    return max(trip.ready_s, trip.yields_until_s, trip.forced_s - trip.span_s)


@kernel
def _advance_block(state: SearchState, routes: DroneRoutes, last: int) -> bool:
    """A step earlier for the trips that lead up to `last` with no gap. Gives whether they went."""
    trip, starts_s = routes.trips[last], routes.starts_s
    limit_s = min(trip.loading_limit_s, state.world.vehicles[trip.drone].end_s - trip.span_s)
    first, price, step_s, gap_s = last, 0.0, math.inf, 0.0
    while True:
        saving, room_s = _saving(state, routes, first)
        price, gap_s = price + saving, starts_s[first] - _free_s(state, routes, first)
        step_s = min(step_s, room_s, starts_s[first] - _soonest_s(routes.trips[first]))
        if gap_s > TOLERANCE or is_route_head(routes, routes.trips[first].before):
            break
        first = routes.trips[first].before
    step_s = min(step_s, gap_s, math.inf if price > 0 else starts_s[last] - limit_s)
    if step_s <= TOLERANCE:
        return False
    while first != trip.after:
        starts_s[first] -= step_s
        first = routes.trips[first].after
    return True


@kernel
def _exchange_advances(state: SearchState, routes: DroneRoutes, drone: int) -> None:
    """Between the route's trips and `routes.advances_s`, so that a second call undoes the first."""
    index = routes.trips[drone].after
    while index != drone:
        trip, advance_s = routes.trips[index], routes.advances_s[index]
        routes.advances_s[index] = trip.advance_s
        if advance_s != trip.advance_s:
            journal_trip(routes, index).advance_s = advance_s
            hold(trip)
            retime(state, routes, index)
        index = trip.after


@kernel
def _choose_starts(state: SearchState, routes: DroneRoutes, drone: int) -> None:
    starts_s, totals, index = routes.starts_s, routes.totals[0], routes.trips[drone].after
    while index != drone:
        trip = routes.trips[index]
        starts_s[index] = max(trip.best_start_s, trip.yields_until_s, _free_s(state, routes, index))
        while _advance_block(state, routes, index):
            pass
        index = trip.after
    for _ in range(routes.trips[drone].count):
        index = routes.trips[index].after
        routes.advances_s[index] = max(routes.trips[index].best_start_s - starts_s[index], 0.0)
    broken, cost = totals.broken, totals.cost
    for _ in range(2):
        _exchange_advances(state, routes, drone)
        if totals.broken < broken or (totals.broken == broken and totals.cost <= cost + TOLERANCE):
            return


@shared_kernel
def choose_starts(state: SearchState, routes: DroneRoutes, of_all: bool) -> None:
    """Of all routes, or of those that this iteration has changed."""
    routes.stamp += 1
    for index in routes.touched[: routes.touched_count]:
        if routes.trips[index].drone != NONE:
            routes.trips[routes.trips[index].drone].seen = routes.stamp
    for drone in routes.drones:
        if of_all or routes.trips[drone].seen == routes.stamp:
            _choose_starts(state, routes, int(drone))
