"""The places in the trucks' rounds where an order might go, each costed in constant time."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.visits import allows, truck_service_s
from ....sim.state.world import By
from ...common.rng import below
from ..state import SearchState, add_insertion
from .costing import TruckMove, loading_delay_s, own_cost
from .slack import delay_cost
from .sortie_insertions import try_sorties
from .state import StepType, TruckRoutes, road_m, road_s

_FEW_TRUCKS = 3  # with more, an order is offered only to those that serve its neighbours
_NEAR_ORDERS = 30


@kernel
def try_stops(state: SearchState, routes: TruckRoutes, number: int, index: int) -> None:
    world, route = state.world, routes.by_truck[number]
    truck, order = world.vehicles[route.truck], world.orders[index]
    service_s, end = truck_service_s(truck, order.service_s), route.first + route.count
    for at in range(route.first + 1, end):
        if routes.steps[at].step_type != StepType.DRIVE:
            continue
        times, after = routes.step_times[at - 1], routes.steps[at].place
        there_s = road_s(world, routes, route, times.place, index)
        onward_s = road_s(world, routes, route, index, after)
        onward_s -= road_s(world, routes, route, times.place, after)
        cost = routes.busy_price * (there_s + service_s + onward_s)
        if not cost < state.ceiling:
            continue
        loading_s = loading_delay_s(state, routes, route, times, index)
        served_s = max(times.end_s + loading_s + there_s, order.earliest_s)
        end_s = served_s + service_s + onward_s
        if end_s - times.end_s - loading_s > times.patience_s or loading_s == math.inf:
            continue
        if world.weights.driven_m > 0:
            detour_m = road_m(state, index, times.place) + road_m(state, index, after)
            cost += world.weights.driven_m * (detour_m - road_m(state, times.place, after))
        cost += own_cost(state, routes, times, index, served_s, loading_s)
        add_insertion(
            state, cost + delay_cost(state, route, times, end_s), TruckMove.STOP, number, at, 0, 0
        )
    if routes.has_cargo_rules and truck.revisits:
        _try_new_trips(state, routes, number, index)


@kernel
def _try_new_trips(state: SearchState, routes: TruckRoutes, number: int, index: int) -> None:
    world, route = state.world, routes.by_truck[number]
    truck, order = world.vehicles[route.truck], world.orders[index]
    there_s = order.setup_s + road_s(world, routes, route, truck.home, index)
    back_s = truck_service_s(truck, order.service_s) + road_s(
        world, routes, route, index, truck.home
    )
    fixed = routes.busy_price * (there_s + back_s)
    fixed += world.weights.driven_m * 2 * road_m(state, index, truck.home)
    end = route.first + route.count
    for at in range(route.first, end):
        times = routes.step_times[at]
        if times.loaded_at == at or at == end - 1:
            served_s = max(max(times.end_s, order.release_s) + there_s, order.earliest_s)
            cost = fixed + own_cost(state, routes, times, index, served_s, 0.0)
            cost += delay_cost(state, route, times, served_s + back_s)
            add_insertion(state, cost, TruckMove.NEW_TRIP, number, at + 1, 0, 0)


@kernel
def _near_routes(state: SearchState, routes: TruckRoutes, index: int) -> int:
    """A bit for each route that serves a neighbour, and for one at random. Routes share bits."""
    near = 1 << (below(state.rng, len(routes.by_truck)) & 63)
    for other in state.neighbours[index, :_NEAR_ORDERS]:
        if routes.sorties[other].route != NONE:
            near |= 1 << (routes.sorties[other].route & 63)
    return near


@kernel
def find_truck_insertions(state: SearchState, routes: TruckRoutes, index: int) -> None:
    order, near = state.world.orders[index], -1
    if len(routes.by_truck) > _FEW_TRUCKS and state.skip_rate > 0:
        near = _near_routes(state, routes, index)
    for number, route in enumerate(routes.by_truck):
        if not near >> (number & 63) & 1 and route.count > 2:
            continue
        home = state.world.vehicles[route.truck].home
        if route.count + 4 > routes.room or (order.depot != NONE and order.depot != home):
            continue
        if allows(order, By.TRUCK):
            try_stops(state, routes, number, index)
        for position in range(route.end_crew - route.first_crew):
            rider = routes.crew[route.first_crew + position]
            if rider.alike & ((1 << position) - 1) == 0:
                try_sorties(state, routes, number, rider, index)
