"""Candidates for the truck to serve an order under road rules, where each new drive is timed."""

import math

from ....sim.jit.kernel import kernel
from ....sim.state.visits import truck_service_s
from ..state import SearchState, add_insertion
from .costing import TruckMove, loading_delay_s, orders_cost
from .driving import Pauses, follow, passes_depot
from .slack import delay_cost
from .state import StepType, TruckRoutes, road_s

_NO_PAUSES = Pauses(0.0, 0.0, 0.0)


@kernel
def _try_stop(
    state: SearchState, routes: TruckRoutes, number: int, at: int, order_index: int, cost: float
) -> None:
    """Add the candidate before the drive at step `at`, on top of this cost."""
    world, route = state.world, routes.by_truck[number]
    order, step = world.orders[order_index], routes.steps[at]
    times, later = routes.step_times[at - 1], routes.step_times[at]
    loading_s = 0.0
    if routes.has_cargo_rules:
        loading_s = _earlier_loading_s(state, routes, number, at, order_index)
        if loading_s == math.inf:
            return
    start_s, pauses = times.end_s + loading_s, Pauses(order.release_s, order.setup_s, 0.0)
    there = follow(world, routes, route, routes.way, times.place, order_index, start_s, pauses)
    service_s = truck_service_s(world.vehicles[route.truck], order.service_s)
    served_s = max(there.end_s, order.earliest_s)
    least_cost = math.inf
    while served_s < math.inf:
        done_s = served_s + service_s
        onward = follow(
            world, routes, route, step.kind, order_index, step.place, done_s, _NO_PAUSES
        )
        end_s = max(onward.end_s, later.hold_s) + later.loading_s
        if end_s == math.inf or end_s - later.end_s - loading_s > times.hover_slack_s:
            break
        more = world.weights.driven_m * (there.length_m + onward.length_m - later.length_m)
        more += orders_cost(state, routes, times, order_index, served_s, loading_s)
        more += delay_cost(state, route, later, max(end_s, min(later.target_s, later.end_s)))
        least_cost = min(least_cost, more)
        if not routes.has_holds or served_s >= min(order.from_s, order.latest_s):
            break
        served_s = min(order.from_s, order.latest_s)  # Try it again with a hold.
    add_insertion(state, cost + least_cost, TruckMove.STOP, number, at, 0, 0)


@kernel
def _earlier_loading_s(
    state: SearchState, routes: TruckRoutes, number: int, at: int, order_index: int
) -> float:
    """`loading_delay_s`, for a stop whose ways may pass the depot and so divide the load."""
    world, route = state.world, routes.by_truck[number]
    step, times = routes.steps[at], routes.step_times[at - 1]
    if passes_depot(world, routes, route, routes.way, times.place, order_index):
        return 0.0
    delay_s = loading_delay_s(state, routes, route, times, order_index)
    may_fit = delay_s == math.inf and routes.step_times[at].loaded_at != at
    if may_fit and passes_depot(world, routes, route, step.kind, order_index, step.place):
        return world.orders[order_index].setup_s
    return delay_s


@kernel
def _try_new_trip(
    state: SearchState, routes: TruckRoutes, number: int, at: int, order_index: int
) -> None:
    """Add the candidate of a round trip to the order alone, after the step `at` at the depot."""
    world, route, times = state.world, routes.by_truck[number], routes.step_times[at]
    truck, order = world.vehicles[route.truck], world.orders[order_index]
    service_s = truck_service_s(truck, order.service_s)
    start_s = max(times.end_s, order.release_s) + order.setup_s
    there = follow(world, routes, route, routes.way, truck.home, order_index, start_s, _NO_PAUSES)
    served_s = max(there.end_s, order.earliest_s)
    done_s = served_s + service_s
    back = follow(world, routes, route, routes.way, order_index, truck.home, done_s, _NO_PAUSES)
    if back.end_s == math.inf:
        return
    busy_s = order.setup_s + (there.end_s - start_s) + (back.end_s - served_s)
    cost = routes.busy_price * busy_s + world.weights.driven_m * (there.length_m + back.length_m)
    cost += orders_cost(state, routes, times, order_index, served_s, 0.0)
    cost += delay_cost(state, route, times, back.end_s)
    add_insertion(state, cost, TruckMove.NEW_TRIP, number, at + 1, 0, 0)


@kernel
def try_ruled_stops(state: SearchState, routes: TruckRoutes, number: int, order_index: int) -> None:
    """Add a candidate before each drive of route `number`, and from each stop at the depot."""
    world, route = state.world, routes.by_truck[number]
    truck = world.vehicles[route.truck]
    service_s = truck_service_s(truck, world.orders[order_index].service_s)
    end = route.first + route.count
    for at in range(route.first + 1, end):
        if routes.steps[at].step_type != StepType.DRIVE:
            continue
        before, after = routes.step_times[at - 1].place, routes.steps[at].place
        detour_s = road_s(world, routes, route, before, order_index)
        detour_s += road_s(world, routes, route, order_index, after)
        detour_s -= road_s(world, routes, route, before, after)
        cost = routes.busy_price * (detour_s + service_s)
        if cost < state.ceiling:
            _try_stop(state, routes, number, at, order_index, cost)
    if routes.has_cargo_rules and truck.revisits:
        for at in range(route.first, end):
            times = routes.step_times[at]
            if times.place == truck.home and (times.loaded_at == at or at == end - 1):
                _try_new_trip(state, routes, number, at, order_index)
