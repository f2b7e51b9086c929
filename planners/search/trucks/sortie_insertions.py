"""The sorties, new or not, that might take an order, each costed in constant time."""

import math

from ....sim.jit.kernel import kernel
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import hover_w, leg_rates, rated_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost
from ....sim.state.world import TOLERANCE
from ...common.trip.evaluate import may_carry
from ..state import SearchState, add_insertion
from .costing import TruckMove, loading_delay_s, own_cost
from .slack import delay_cost
from .sorties import most_hover_s
from .state import Rider, StepType, TruckRoutes, last_drive

_LAUNCH_PLACES = 8  # the nearest that a truck stops at
_MOST_DRIVES = 7  # while a new sortie is in the air


@kernel
def _try_launches(
    state: SearchState, routes: TruckRoutes, number: int, rider: Rider, first: int, index: int
) -> None:
    """Sorties that are launched while the truck stays where step `first` has brought it."""
    world, route = state.world, routes.by_truck[number]
    truck, drone = world.vehicles[route.truck], world.vehicles[rider.drone]
    order, end, launched = world.orders[index], route.first + route.count, routes.step_times[first]
    out_m, loading_s = distance_m(state.world, index, launched.place), 0.0
    used_wh = rated_wh((rider.out_wh, rider.out_wh_per_m), out_m) + rider.service_wh
    loading_s = loading_delay_s(state, routes, route, launched, index)
    if used_wh > drone.usable_wh or loading_s == math.inf:
        return
    out_s, fixed = leg_s(drone, out_m), routes.busy_price * (truck.launch_s + truck.recover_s)
    for at in range(first, end):
        start = routes.step_times[at]
        if at > first and routes.steps[at].step_type == StepType.DRIVE:
            return
        if at + 1 < end and routes.steps[at + 1].step_type == StepType.CARRY:
            continue
        if not start.aboard & rider.alike or truck.launch_s > start.patience_s:
            continue
        takeoff_s = start.end_s + loading_s + truck.launch_s
        served_s = max(takeoff_s + out_s, order.earliest_s)
        own = (
            fixed + world.weights.trips + own_cost(state, routes, start, index, served_s, loading_s)
        )
        least = delay_cost(state, route, start, takeoff_s)
        for until in range(at, end):
            times = routes.step_times[until]
            aloft = routes.aloft_price * max(times.end_s - start.end_s, out_s)
            if not times.aboard & rider.alike or own + least + aloft >= state.ceiling:
                break
            if until + 1 < end and routes.steps[until + 1].step_type == StepType.CARRY:
                continue
            if times.drives == start.drives and not truck.loops:
                continue
            back_m = distance_m(state.world, index, times.place)
            energy_wh = used_wh + rated_wh((rider.back_wh, rider.back_wh_per_m), back_m)
            arrival_s = served_s + order.service_s + leg_s(drone, back_m)
            idle_s = times.idle_s - start.idle_s
            ready_s = times.end_s + max(takeoff_s - start.end_s - idle_s, 0.0)
            end_s = max(ready_s, arrival_s) + truck.recover_s
            hover_s = max(ready_s - arrival_s, 0.0)
            can_wait = end_s - times.end_s - loading_s <= times.patience_s
            if can_wait and hover_s - idle_s <= most_hover_s(drone, energy_wh, rider.hover_w) >= 0:
                energy_wh += rider.hover_w * hover_s / 3600
                cost = own + flying_cost(world.weights, out_m + back_m, energy_wh)
                cost += routes.aloft_price * (end_s - takeoff_s)
                cost += max(least, delay_cost(state, route, times, end_s))
                add_insertion(state, cost, TruckMove.SORTIE, number, at + 1, until + 1, rider.drone)
            if times.drives - start.drives > _MOST_DRIVES or hover_s > out_s + out_s:
                break


@kernel
def try_sorties(
    state: SearchState, routes: TruckRoutes, number: int, rider: Rider, index: int
) -> None:
    world, route = state.world, routes.by_truck[number]
    drone, order = world.vehicles[rider.drone], world.orders[index]
    if (
        not may_carry(drone, order)
        or max(order.weight_kg, order.pickup_kg) > drone.payload_kg + TOLERANCE
    ):
        return
    rider.out_wh, rider.out_wh_per_m = leg_rates(drone, order.weight_kg)
    rider.back_wh, rider.back_wh_per_m = leg_rates(drone, order.pickup_kg)
    rider.service_wh = service_wh(drone, order.service_s, order.weight_kg)
    rider.hover_w = hover_w(drone, order.pickup_kg)
    places = 0
    for other in state.neighbours[index]:
        near = routes.sorties[other]
        if near.route != number:
            continue
        if routes.steps[near.at].step_type == StepType.CARRY:
            if drone.max_parcels > 1 or order.parcels == 0:
                _try_joining(state, routes, number, rider, near.at, index)
            continue
        arrival = near.at
        while routes.steps[arrival].step_type != StepType.DRIVE:
            arrival -= 1
        _try_launches(state, routes, number, rider, arrival, index)
        places += 1
        if places >= _LAUNCH_PLACES and state.insertion_count > 0:
            break
    last = last_drive(routes, route)
    _try_launches(state, routes, number, rider, route.first, index)
    if routes.step_times[last].drives > 0:
        _try_launches(state, routes, number, rider, last, index)


@kernel
def _try_joining(
    state: SearchState, routes: TruckRoutes, number: int, rider: Rider, at: int, index: int
) -> None:
    """As the stop after step `at`. The battery is left for the full timing to judge."""
    world, route, launch_at, end = state.world, routes.by_truck[number], at, at
    drone, order = world.vehicles[rider.drone], world.orders[index]
    while routes.steps[launch_at].step_type == StepType.CARRY:
        launch_at -= 1
    weight_kg, parcels, end = order.weight_kg, order.parcels, launch_at + 1
    while routes.steps[end].step_type == StepType.CARRY:
        aboard = world.orders[routes.steps[end].place]
        weight_kg, parcels, end = weight_kg + aboard.weight_kg, parcels + aboard.parcels, end + 1
    is_full = parcels > drone.max_parcels or weight_kg > drone.payload_kg + TOLERANCE
    if is_full or routes.steps[launch_at].kind != drone.kind:
        return
    launch, before = routes.step_times[launch_at], routes.steps[at].place
    recovery, sortie = (
        routes.step_times[launch.partner],
        routes.sorties[routes.steps[launch_at].place],
    )
    after = routes.steps[at + 1].place if at + 1 < end else recovery.place
    there_m = distance_m(state.world, index, before)
    detour_m = (
        there_m + distance_m(state.world, index, after) - distance_m(state.world, before, after)
    )
    loading_s = loading_delay_s(state, routes, route, launch, index)
    longer_s = leg_s(drone, detour_m) + order.service_s
    served_s = routes.sorties[before].served_s + world.orders[before].service_s + loading_s
    served_s = max(served_s + leg_s(drone, there_m), order.earliest_s)
    end_s = launch.end_s + sortie.flight_s + longer_s + recovery.busy_s
    energy_wh = rated_wh((rider.out_wh, rider.out_wh_per_m), detour_m)
    if loading_s < math.inf and energy_wh * 3600 <= 2 * sortie.hover_s * max(sortie.hover_w, 1e-9):
        cost = flying_cost(world.weights, detour_m, energy_wh) + routes.aloft_price * longer_s
        cost += own_cost(state, routes, launch, index, served_s, loading_s)
        cost += delay_cost(state, route, recovery, max(end_s, recovery.end_s) + loading_s)
        add_insertion(state, cost, TruckMove.JOIN, number, at + 1, 0, rider.drone)
