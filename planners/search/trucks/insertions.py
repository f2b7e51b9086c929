"""Insertion candidates in the trucks' routes, each estimated in constant time.

Those where the truck serves the order are here, or under road rules in `ruled_insertions.py`. Those
by drone are in `sortie_insertions.py`.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.visits import allows, truck_service_s
from ....sim.state.world import By
from ...common.rng import below
from ..state import ANY_TRUCK, SearchState, add_insertion
from .costing import TruckMove, loading_delay_s, orders_cost
from .ruled_insertions import try_ruled_stops
from .slack import delay_cost
from .sortie_insertions import try_sorties
from .state import StepType, TruckRoutes, road_m, road_s

_FEW_TRUCKS = 3  # with more, an order is tried only on those that serve its neighbours
_NEAR_ORDERS = 30
_ALL_ROUTES = -1  # as a bit mask
_LAST_BIT = 63
_EMPTY_ROUTE_STEPS = 2
_MOST_ADDED_STEPS = 4  # the room that a route must have left for an insertion


@kernel
def try_stops(state: SearchState, routes: TruckRoutes, number: int, order_index: int) -> None:
    """Add a candidate for the truck to serve the order before each drive of route `number`."""
    world, route = state.world, routes.by_truck[number]
    truck, order = world.vehicles[route.truck], world.orders[order_index]
    service_s = truck_service_s(truck, order.service_s)
    end = route.first + route.count
    for at in range(route.first + 1, end):
        if routes.steps[at].step_type != StepType.DRIVE:
            continue
        times, after = routes.step_times[at - 1], routes.steps[at].place
        there_s = road_s(world, routes, route, times.place, order_index)
        onward_s = road_s(world, routes, route, order_index, after)
        onward_s -= road_s(world, routes, route, times.place, after)
        cost = routes.busy_price * (there_s + service_s + onward_s)
        if not cost < state.ceiling:
            continue
        loading_s = loading_delay_s(state, routes, route, times, order_index)
        served_s = max(times.end_s + loading_s + there_s, order.earliest_s)
        end_s = served_s + service_s + onward_s
        if end_s - times.end_s - loading_s > times.hover_slack_s or loading_s == math.inf:
            continue
        if world.weights.driven_m > 0:
            detour_m = road_m(world, route, times.place, order_index)
            detour_m += road_m(world, route, order_index, after)
            cost += world.weights.driven_m * (detour_m - road_m(world, route, times.place, after))
        cost += orders_cost(state, routes, times, order_index, served_s, loading_s)
        cost += delay_cost(state, route, times, end_s)
        add_insertion(state, cost, TruckMove.STOP, number, at, 0, 0)
    if routes.has_cargo_rules and truck.revisits:
        _try_new_trips(state, routes, number, order_index)


@kernel
def _try_new_trips(state: SearchState, routes: TruckRoutes, number: int, order_index: int) -> None:
    """Add a candidate for a round trip to the order alone, from each stop at the depot."""
    world, route = state.world, routes.by_truck[number]
    truck, order = world.vehicles[route.truck], world.orders[order_index]
    there_s = order.setup_s + road_s(world, routes, route, truck.home, order_index)
    back_s = truck_service_s(truck, order.service_s)
    back_s += road_s(world, routes, route, order_index, truck.home)
    fixed = routes.busy_price * (there_s + back_s)
    if not fixed < math.inf:
        return
    length_m = road_m(world, route, truck.home, order_index)
    length_m += road_m(world, route, order_index, truck.home)
    fixed += world.weights.driven_m * length_m
    end = route.first + route.count
    for at in range(route.first, end):
        times = routes.step_times[at]
        if (times.loaded_at == at and times.place == truck.home) or at == end - 1:
            served_s = max(max(times.end_s, order.release_s) + there_s, order.earliest_s)
            cost = fixed + orders_cost(state, routes, times, order_index, served_s, 0.0)
            cost += delay_cost(state, route, times, served_s + back_s)
            add_insertion(state, cost, TruckMove.NEW_TRIP, number, at + 1, 0, 0)


@kernel
def _try_reloads(state: SearchState, routes: TruckRoutes, number: int, order_index: int) -> None:
    """Add a candidate for the truck to fetch the order from its depot before each drive.

    That pays only for an order that its trip could not load, or would have to wait for.
    """
    world, route = state.world, routes.by_truck[number]
    truck, order = world.vehicles[route.truck], world.orders[order_index]
    there_s = order.setup_s + road_s(world, routes, route, truck.home, order_index)
    service_s = truck_service_s(truck, order.service_s)
    for at in range(route.first + 1, route.first + route.count):
        times, after = routes.step_times[at - 1], routes.steps[at].place
        if routes.steps[at].step_type != StepType.DRIVE or truck.home in (times.place, after):
            continue
        if loading_delay_s(state, routes, route, times, order_index) <= order.setup_s:
            continue
        home_s = road_s(world, routes, route, times.place, truck.home)
        onward_s = service_s + road_s(world, routes, route, order_index, after)
        onward_s -= road_s(world, routes, route, times.place, after)
        cost = routes.busy_price * (home_s + there_s + onward_s)
        served_s = max(max(times.end_s + home_s, order.release_s) + there_s, order.earliest_s)
        if not cost < state.ceiling or served_s + onward_s - times.end_s > times.hover_slack_s:
            continue
        detour_m = road_m(world, route, times.place, truck.home)
        detour_m += road_m(world, route, truck.home, order_index)
        detour_m += road_m(world, route, order_index, after)
        cost += world.weights.driven_m * (detour_m - road_m(world, route, times.place, after))
        cost += orders_cost(state, routes, times, order_index, served_s, 0.0)
        cost += delay_cost(state, route, times, served_s + onward_s)
        add_insertion(state, cost, TruckMove.RELOAD, number, at, 0, 0)


@kernel
def _near_routes(state: SearchState, routes: TruckRoutes, order_index: int) -> int:
    """A bit mask of the routes that serve a neighbour of the order, and of one at random.

    Route numbers wrap around the 64 bits, which at worst lets some far routes be tried too.
    """
    near = 1 << (below(state.rng, len(routes.by_truck)) & _LAST_BIT)
    for other in state.neighbours[order_index, :_NEAR_ORDERS]:
        if routes.by_order[other].route != NONE:
            near |= 1 << (routes.by_order[other].route & _LAST_BIT)
    return near


@kernel
def find_truck_insertions(state: SearchState, routes: TruckRoutes, order_index: int) -> None:
    """Add the candidates for an order, by truck and by sortie, in the routes near it."""
    order = state.world.orders[order_index]
    near = _ALL_ROUTES
    if len(routes.by_truck) > _FEW_TRUCKS and state.skip_rate > 0:
        near = _near_routes(state, routes, order_index)
    for number, route in enumerate(routes.by_truck):
        is_near = (near >> (number & _LAST_BIT)) & 1
        if not is_near and route.count > _EMPTY_ROUTE_STEPS:
            continue
        home = state.world.vehicles[route.truck].home
        needs_other_depot = order.depot != NONE and order.depot != home
        holder = state.holders[order_index]
        if holder not in (NONE, ANY_TRUCK, route.truck):
            continue
        if needs_other_depot or route.count + _MOST_ADDED_STEPS > routes.room:
            continue
        if allows(order, By.TRUCK) and routes.has_road_rules:
            try_ruled_stops(state, routes, number, order_index)
        elif allows(order, By.TRUCK):
            try_stops(state, routes, number, order_index)
        may_reload = routes.has_cargo_rules and state.world.vehicles[route.truck].revisits
        if may_reload and allows(order, By.TRUCK):
            _try_reloads(state, routes, number, order_index)
        for position in range(route.end_carried - route.first_carried):
            carried = routes.carried[route.first_carried + position]
            is_first_of_kind = carried.same_kind & ((1 << position) - 1) == 0
            if is_first_of_kind:
                try_sorties(state, routes, number, carried, order_index)
