"""Times a drone's chain of trips, and finds what a delay at each would cost.

A drone recharges before a trip if it must, if it would wait that long anyway, or if the trip is
eager. Otherwise it flies on with the charge that it has.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import UNLIMITED
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.turnaround import Start, is_full, turnaround
from ....sim.state.objective import order_cost
from ....sim.state.visits import site_at
from ....sim.state.world import TOLERANCE
from ..state import SearchState, delay_price
from .profile import measure, planned_wh
from .state import DroneRoutes, RouteTrip, head_of, keep_nodes, keep_trip


@kernel
def next_start(
    state: SearchState, routes: DroneRoutes, trip: RouteTrip, back_s: float, used_wh: float
) -> tuple[float, float]:
    """When the drone is ready for the trip, and the battery used then."""
    drone, depot = state.world.vehicles[trip.drone], site_at(state.world, trip.origin)
    ready = turnaround(state.world, drone, Start(trip.origin, back_s, used_wh))
    if is_full(drone, used_wh) or not depot.recharges:
        return ready.time_s, ready.used_wh
    full_s = ready.time_s + routes.pad_wait_s
    is_free = full_s <= trip.idle_s and (depot.charge_w > 0 or depot.spares == UNLIMITED)
    must = trip.has_stations or not keeps_reserve(drone, used_wh + trip.need_wh)
    return (full_s, 0.0) if must or is_free or trip.is_eager else (back_s, used_wh)


@kernel
def outcome(
    state: SearchState, trip: RouteTrip, loading_s: float, start_wh: float
) -> tuple[float, float, bool]:
    """When the trip is back, the battery used then, and whether it breaks a rule."""
    back_s = max(loading_s + trip.span_s, trip.forced_s)
    is_broken = trip.is_infeasible or loading_s > trip.loading_limit_s + TOLERANCE
    drone = state.world.vehicles[trip.drone]
    is_broken |= back_s > drone.end_s + TOLERANCE
    is_broken |= not keeps_reserve(drone, start_wh + trip.need_wh)
    return back_s, trip.end_wh + (0.0 if trip.has_stations else start_wh), is_broken


@kernel
def _orders_cost(state: SearchState, routes: DroneRoutes, index: int, loading_s: float) -> float:
    cost, node = 0.0, routes.nodes[head_of(routes, index)]
    for _ in range(routes.trips[index].count if state.has_time_cost else 0):
        node = routes.nodes[node.after]
        served_s = max(loading_s + node.reach_s, node.forced_s)
        cost += order_cost(state.world.weights, state.world.orders[node.place], served_s)
    return cost


@kernel
def _price_orders(state: SearchState, routes: DroneRoutes, index: int) -> None:
    trip, node = routes.trips[index], routes.nodes[head_of(routes, index)]
    trip.price, trip.due_s = 0.0, math.inf
    for _ in range(trip.count if state.has_time_cost else 0):
        node = routes.nodes[node.after]
        due_s = state.world.orders[node.place].due_s
        served_s = max(trip.loading_s + node.reach_s, node.forced_s)
        if served_s > node.forced_s or trip.loading_s == 0:
            trip.price += delay_price(state, node.place, served_s)
        if served_s < due_s:
            trip.due_s = min(trip.due_s, due_s - node.reach_s)


@kernel
def _time_onward(state: SearchState, routes: DroneRoutes, first: int) -> int:
    """Time this trip and those that it moves. Gives the first that stays as it was."""
    totals, index = routes.totals[0], first
    while index >= len(routes.cursors):
        trip = routes.trips[index]
        before = routes.trips[trip.before]
        if len(routes.router.stations) > 0 and trip.planned_wh != planned_wh(
            state, trip, before.back_wh
        ):
            # Its depot has no charger, so its stations depend on the trips before it.
            keep_nodes(routes, index)
            measure(state, routes, index)
        ready_s, start_wh = next_start(state, routes, trip, before.back_s, before.back_wh)
        loading_s = max(ready_s, trip.release_s)
        keep_trip(routes, trip.before).slack_s = max(trip.idle_s - ready_s, 0.0)
        before.refill_s = ready_s - before.back_s
        if index != first and loading_s == trip.loading_s and start_wh == trip.start_wh:
            return index
        keep_trip(routes, index)
        totals.cost, totals.broken = totals.cost - trip.cost, totals.broken - trip.is_broken
        trip.loading_s, trip.start_wh = loading_s, start_wh
        trip.back_s, trip.back_wh, trip.is_broken = outcome(state, trip, loading_s, start_wh)
        trip.cost = trip.flying_cost + _orders_cost(state, routes, index, loading_s)
        totals.cost, totals.broken = totals.cost + trip.cost, totals.broken + trip.is_broken
        _price_orders(state, routes, index)
        index = trip.after
    head = keep_trip(routes, index)
    last = keep_trip(routes, head.before)
    totals.ends_s += last.back_s - head.end_s
    head.end_s, last.slack_s, last.refill_s = last.back_s, 0.0, 0.0
    return index


@kernel
def _look_back(state: SearchState, routes: DroneRoutes, index: int) -> bool:
    """Note on the trip before this one what a later return would mean. Gives if that is news."""
    later, trip = routes.trips[index], routes.trips[routes.trips[index].before]
    limit_s = state.world.vehicles[trip.drone].end_s
    due_s, price, tail_s = math.inf, state.end_price, 0.0
    if index >= len(routes.cursors):
        limit_s = min(later.loading_limit_s, later.back_limit_s - later.span_s) - trip.refill_s
        due_s = min(later.due_s, later.back_due_s - later.span_s) - trip.refill_s
        price = later.price + (later.price_after if later.slack_s == 0 else 0.0)
        if state.world.weights.makespan_s > 0:
            tail_s = trip.refill_s + later.span_s + later.tail_s
    noted = trip.back_limit_s, trip.back_due_s, trip.price_after, trip.tail_s
    if (limit_s, due_s, price, tail_s) == noted:
        return False
    keep_trip(routes, later.before)
    trip.back_limit_s, trip.back_due_s, trip.price_after, trip.tail_s = (
        limit_s,
        due_s,
        price,
        tail_s,
    )
    return True


@shared_kernel
def retime(state: SearchState, routes: DroneRoutes, first: int) -> None:
    """Call when this trip, or the one before it, has changed."""
    index, is_behind = _time_onward(state, routes, first), False
    while routes.is_timed:
        is_behind |= index == first
        is_news = _look_back(state, routes, index)
        index = routes.trips[index].before
        if index < len(routes.cursors) or (is_behind and not is_news):
            return


@kernel
def knock_on(
    state: SearchState, routes: DroneRoutes, index: int, back_s: float, used_wh: float
) -> float:
    """What it would cost if the drone came to this trip, and all after it, in this state."""
    cost = 0.0
    while index >= len(routes.cursors):
        trip = routes.trips[index]
        ready_s, start_wh = next_start(state, routes, trip, back_s, used_wh)
        loading_s = max(ready_s, trip.release_s)
        if loading_s == trip.loading_s and start_wh == trip.start_wh:
            return cost
        back_s, used_wh, is_broken = outcome(state, trip, loading_s, start_wh)
        if is_broken:
            return math.inf
        if loading_s != trip.loading_s:
            cost += trip.flying_cost + _orders_cost(state, routes, index, loading_s) - trip.cost
        index = trip.after
    cost += state.world.weights.makespan_s * max(back_s - state.makespan_s, 0.0)
    return cost + state.end_price * (back_s - routes.trips[index].end_s)


@kernel
def delay_cost(state: SearchState, trip: RouteTrip, back_s: float) -> float:
    """A quick guess at `knock_on`, if this trip came back at this later time."""
    if back_s > trip.back_limit_s + TOLERANCE:
        return math.inf
    cost = trip.price_after * max(back_s - trip.back_s - trip.slack_s, 0.0)
    cost += state.late_price * max(back_s - trip.back_due_s, 0.0)
    return cost + state.world.weights.makespan_s * max(back_s + trip.tail_s - state.makespan_s, 0.0)
