"""Schedules the trips of a drone's route, and finds the forward time slack of each.

A drone recharges before a trip if it must, if it would wait that long anyway, or if the trip
`forces_recharge`. Otherwise it flies on with the charge that it has.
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
from .profile import planned_wh, update_profile
from .state import DroneRoutes, RouteTrip, head_of, is_route_head, journal_nodes, journal_trip


@kernel
def next_start(
    state: SearchState, routes: DroneRoutes, trip: RouteTrip, back_s: float, used_wh: float
) -> tuple[float, float]:
    """When a drone that lands at `back_s` is ready for the trip, and its used energy then."""
    drone = state.world.vehicles[trip.drone]
    depot = site_at(state.world, trip.origin)
    ready = turnaround(state.world, drone, Start(trip.origin, back_s, used_wh))
    if is_full(drone, used_wh) or not depot.recharges:
        return ready.time_s, ready.used_wh
    full_s = ready.time_s + routes.pad_wait_s
    is_free = full_s <= max(trip.idle_s, trip.release_s) and (
        depot.charge_w > 0 or depot.spares == UNLIMITED
    )
    is_needed = trip.starts_full or not keeps_reserve(drone, used_wh + trip.need_wh)
    if is_needed or is_free or trip.forces_recharge:
        return full_s, 0.0
    return back_s, used_wh


@kernel
def trip_outcome(
    state: SearchState, trip: RouteTrip, loading_s: float, start_wh: float
) -> tuple[float, float, bool]:
    """For this start: when the trip is back, its used energy then, and whether it is broken."""
    back_s = max(loading_s + trip.span_s, trip.forced_s)
    is_broken = trip.is_infeasible or loading_s > trip.loading_limit_s + TOLERANCE
    drone = state.world.vehicles[trip.drone]
    is_broken |= back_s > drone.end_s + TOLERANCE
    is_broken |= not keeps_reserve(drone, start_wh + trip.need_wh)
    back_wh = trip.end_wh if trip.has_stations else trip.end_wh + start_wh
    return back_s, back_wh, is_broken


@kernel
def _orders_cost(state: SearchState, routes: DroneRoutes, index: int, loading_s: float) -> float:
    """The cost of the times at which a trip serves its orders, if it starts to load then."""
    if not state.has_time_cost:
        return 0.0
    cost = 0.0
    node = routes.nodes[head_of(routes, index)]
    for _ in range(routes.trips[index].count):
        node = routes.nodes[node.after]
        served_s = max(loading_s + node.reach_s, node.forced_s)
        cost += order_cost(state.world.weights, state.world.orders[node.place], served_s)
    return cost


@kernel
def _price_orders(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Set a scheduled trip's `price` and `due_s`: what a later start would cost its orders."""
    trip = routes.trips[index]
    trip.price = 0.0
    trip.due_s = math.inf
    if not state.has_time_cost:
        return
    node = routes.nodes[head_of(routes, index)]
    for _ in range(trip.count):
        node = routes.nodes[node.after]
        due_s = state.world.orders[node.place].due_s
        served_s = max(trip.loading_s + node.reach_s, node.forced_s)
        # An order that waits for a time window does not feel a small delay.
        if served_s > node.forced_s or trip.loading_s == 0:
            trip.price += delay_price(state, node.place, served_s)
        if served_s < due_s:
            trip.due_s = min(trip.due_s, due_s - node.reach_s)


@kernel
def _propagate_times(state: SearchState, routes: DroneRoutes, first: int) -> int:
    """Schedule trip `first`, and each later one that it shifts, and update the totals.

    Return the first trip whose start is unchanged, or the head of the route.
    """
    totals = routes.totals[0]
    has_stations = len(routes.router.stations) > 0
    index = first
    while not is_route_head(routes, index):
        trip = routes.trips[index]
        before = routes.trips[trip.before]
        if has_stations and trip.planned_wh != planned_wh(state, trip, before.back_wh):
            # Its depot has no charger, so its stations depend on the trips before it.
            journal_nodes(routes, index)
            update_profile(state, routes, index)
        ready_s, start_wh = next_start(state, routes, trip, before.back_s, before.back_wh)
        loading_s = max(ready_s, trip.release_s)
        journal_trip(routes, trip.before).slack_s = max(trip.idle_s, loading_s) - ready_s
        before.refill_s = ready_s - before.back_s
        if index != first and loading_s == trip.loading_s and start_wh == trip.start_wh:
            return index
        journal_trip(routes, index)
        totals.cost -= trip.cost
        totals.broken -= int(trip.is_broken)
        trip.loading_s = loading_s
        trip.start_wh = start_wh
        trip.back_s, trip.back_wh, trip.is_broken = trip_outcome(state, trip, loading_s, start_wh)
        trip.cost = trip.flying_cost + _orders_cost(state, routes, index, loading_s)
        totals.cost += trip.cost
        totals.broken += int(trip.is_broken)
        _price_orders(state, routes, index)
        index = trip.after
    head = journal_trip(routes, index)
    last = journal_trip(routes, head.before)
    totals.ends_s += last.back_s - head.end_s
    head.end_s = last.back_s
    last.slack_s = 0.0
    last.refill_s = 0.0
    return index


@kernel
def _propagate_slack(state: SearchState, routes: DroneRoutes, index: int) -> bool:
    """Propagate forward time slack to the previous trip. Return whether it changed."""
    later = routes.trips[index]
    trip = routes.trips[later.before]
    tail_s = 0.0
    if is_route_head(routes, index):
        limit_s = state.world.vehicles[trip.drone].end_s
        due_s = math.inf
        price = state.end_price
    else:
        limit_s = min(later.loading_limit_s, later.back_limit_s - later.span_s) - trip.refill_s
        due_s = min(later.due_s, later.back_due_s - later.span_s) - trip.refill_s
        price = later.price
        if later.slack_s == 0:
            price += later.price_after
        if state.world.weights.makespan_s > 0:
            tail_s = trip.refill_s + later.span_s + later.tail_s
    old = (trip.back_limit_s, trip.back_due_s, trip.price_after, trip.tail_s)
    if (limit_s, due_s, price, tail_s) == old:
        return False
    journal_trip(routes, later.before)
    trip.back_limit_s = limit_s
    trip.back_due_s = due_s
    trip.price_after = price
    trip.tail_s = tail_s
    return True


@shared_kernel
def retime(state: SearchState, routes: DroneRoutes, first: int) -> None:
    """Update a route's schedule and slack, after trip `first` or the one before it has changed.

    Times go forwards from `first`, and then slack goes backwards, each only as far as it changes.
    """
    index = _propagate_times(state, routes, first)
    if not routes.is_timed:
        return
    has_reached_first = False
    while True:
        has_reached_first |= index == first
        has_changed = _propagate_slack(state, routes, index)
        index = routes.trips[index].before
        if is_route_head(routes, index) or (has_reached_first and not has_changed):
            return


@kernel
def knock_on_cost(
    state: SearchState, routes: DroneRoutes, index: int, back_s: float, used_wh: float
) -> float:
    """The change in cost of trip `index` and all after it, if the drone landed before it like this.

    It is infinite if one of them would break a limit. The route is left unchanged.
    """
    cost = 0.0
    while not is_route_head(routes, index):
        trip = routes.trips[index]
        ready_s, start_wh = next_start(state, routes, trip, back_s, used_wh)
        loading_s = max(ready_s, trip.release_s)
        if loading_s == trip.loading_s and start_wh == trip.start_wh:
            return cost
        back_s, used_wh, is_broken = trip_outcome(state, trip, loading_s, start_wh)
        if is_broken:
            return math.inf
        if loading_s != trip.loading_s:
            cost += trip.flying_cost + _orders_cost(state, routes, index, loading_s) - trip.cost
        index = trip.after
    cost += state.world.weights.makespan_s * max(back_s - state.makespan_s, 0.0)
    return cost + state.end_price * (back_s - routes.trips[index].end_s)


@kernel
def delay_cost(state: SearchState, trip: RouteTrip, back_s: float) -> float:
    """Estimate `knock_on_cost` in constant time, if this trip were back at this later time."""
    if back_s > trip.back_limit_s + TOLERANCE:
        return math.inf
    cost = trip.price_after * max(back_s - trip.back_s - trip.slack_s, 0.0)
    cost += state.late_price * max(back_s - trip.back_due_s, 0.0)
    return cost + state.world.weights.makespan_s * max(back_s + trip.tail_s - state.makespan_s, 0.0)
