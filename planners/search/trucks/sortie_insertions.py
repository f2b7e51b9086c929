"""Insertion candidates on new and existing sorties, each estimated in constant time."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import hover_w, leg_rates, rated_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.physics.turnaround import Start, turnaround
from ....sim.state.objective import flying_cost
from ....sim.state.world import TOLERANCE, Vehicle, World
from ...common.trip.evaluate import may_carry
from ..state import SearchState, add_insertion
from .costing import TruckMove, loading_delay_s, orders_cost
from .slack import delay_cost
from .sorties import most_hover_s
from .state import CarriedDrone, StepType, TruckRoutes, last_drive

_LAUNCH_PLACES = 8  # the truck's stops nearest to the order that are tried
_MOST_DRIVES = 7  # while a new sortie is in the air


@kernel
def _note_station(world: World, routes: TruckRoutes, carried: CarriedDrone, order: int) -> None:
    """The nearest to the order, if a battery would last from there to the order."""
    drone, carried.station = world.vehicles[carried.drone], NONE
    nearest_m = (drone.usable_wh - carried.out_wh) / carried.out_wh_per_m
    for visit in routes.sortie_router.router.stations:
        station = world.visits[visit].place
        if distance_m(world, order, station) <= nearest_m:
            nearest_m, carried.station = distance_m(world, order, station), station
    if carried.station != NONE:
        spent = Start(carried.station, 0.0, drone.usable_wh)
        carried.recharge_s = turnaround(world, drone, spent).time_s


@kernel
def _recharges_s(
    world: World, drone: Vehicle, carried: CarriedDrone, order: int, end: int, energy_wh: float
) -> float:
    """Roughly what the stations add to a sortie that needs this much energy."""
    station = carried.station
    detour_m = distance_m(world, order, station) + distance_m(world, station, end)
    detour_m -= distance_m(world, order, end)
    return energy_wh // drone.usable_wh * (carried.recharge_s + leg_s(drone, detour_m))


@kernel
def _try_launches(
    state: SearchState,
    routes: TruckRoutes,
    number: int,
    carried: CarriedDrone,
    first: int,
    order_index: int,
) -> None:
    """Add candidates for a new sortie from the stop that the drive at step `first` leads to.

    The launch may follow any step `at` of that stop, and the recovery any step `until` from there
    on. Neither may come between a launch and its CARRY steps.
    """
    world, route = state.world, routes.by_truck[number]
    truck, drone = world.vehicles[route.truck], world.vehicles[carried.drone]
    order = world.orders[order_index]
    end = route.first + route.count
    launched = routes.step_times[first]
    out_m = distance_m(state.world, order_index, launched.place)
    used_wh = rated_wh((carried.out_wh, carried.out_wh_per_m), out_m) + carried.service_wh
    loading_s = loading_delay_s(state, routes, route, launched, order_index)
    if (used_wh > drone.usable_wh and carried.station == NONE) or loading_s == math.inf:
        return
    out_s = leg_s(drone, out_m)
    handling_cost = routes.busy_price * (truck.launch_s + truck.recover_s)
    for at in range(first, end):
        start = routes.step_times[at]
        if at > first and routes.steps[at].step_type == StepType.DRIVE:
            return
        if at + 1 < end and routes.steps[at + 1].step_type == StepType.CARRY:
            continue
        if not start.aboard & carried.same_kind or truck.launch_s > start.hover_slack_s:
            continue
        takeoff_s = start.end_s + loading_s + truck.launch_s
        served_s = max(takeoff_s + out_s, order.earliest_s)
        base_cost = handling_cost + world.weights.trips
        base_cost += orders_cost(state, routes, start, order_index, served_s, loading_s)
        launch_delay_cost = delay_cost(state, route, start, takeoff_s)
        for until in range(at, end):
            times = routes.step_times[until]
            aloft_cost = routes.aloft_price * max(times.end_s - start.end_s, out_s)
            lower_bound = base_cost + launch_delay_cost + aloft_cost
            if not times.aboard & carried.same_kind or lower_bound >= state.ceiling:
                break
            if until + 1 < end and routes.steps[until + 1].step_type == StepType.CARRY:
                continue
            if times.drives == start.drives and not truck.loops:
                continue
            back_m = distance_m(state.world, order_index, times.place)
            energy_wh = used_wh + rated_wh((carried.back_wh, carried.back_wh_per_m), back_m)
            arrival_s = served_s + order.service_s + leg_s(drone, back_m)
            spent_wh = energy_wh  # since the last recharge
            if energy_wh > drone.usable_wh and carried.station != NONE:
                arrival_s += _recharges_s(
                    world, drone, carried, order_index, times.place, energy_wh
                )
                spent_wh = energy_wh % drone.usable_wh
            idle_s = times.idle_s - start.idle_s
            ready_s = times.end_s + max(takeoff_s - start.end_s - idle_s, 0.0)
            end_s = max(ready_s, arrival_s) + truck.recover_s
            hover_s = max(ready_s - arrival_s, 0.0)
            # The drones that are already in the air must be able to hover through the delay.
            is_feasible = end_s - times.end_s - loading_s <= times.hover_slack_s
            if is_feasible:
                # So must this one, though a later launch can save it the driver's waits.
                hover_limit_s = most_hover_s(drone, spent_wh, carried.hover_w)
                is_feasible = hover_limit_s >= 0 and hover_s - idle_s <= hover_limit_s
            if is_feasible:
                energy_wh += carried.hover_w * hover_s / 3600
                cost = base_cost + flying_cost(world.weights, out_m + back_m, energy_wh)
                cost += routes.aloft_price * (end_s - takeoff_s)
                cost += max(launch_delay_cost, delay_cost(state, route, times, end_s))
                add_insertion(
                    state, cost, TruckMove.SORTIE, number, at + 1, until + 1, carried.drone
                )
            if times.drives - start.drives > _MOST_DRIVES or hover_s > out_s + out_s:
                break


@kernel
def try_sorties(
    state: SearchState, routes: TruckRoutes, number: int, carried: CarriedDrone, order_index: int
) -> None:
    """Add the candidates for a drone of this kind, near the order's neighbours and at the depot."""
    world, route = state.world, routes.by_truck[number]
    drone, order = world.vehicles[carried.drone], world.orders[order_index]
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if not may_carry(drone, order) or heaviest_kg > drone.payload_kg + TOLERANCE:
        return
    carried.out_wh, carried.out_wh_per_m = leg_rates(drone, order.weight_kg)
    carried.back_wh, carried.back_wh_per_m = leg_rates(drone, order.pickup_kg)
    carried.service_wh = service_wh(drone, order.service_s, order.weight_kg)
    carried.hover_w = hover_w(drone, order.pickup_kg)
    _note_station(world, routes, carried, order_index)
    places = 0
    for other in state.neighbours[order_index]:
        near = routes.by_order[other]
        if near.route != number:
            continue
        if routes.steps[near.at].step_type == StepType.CARRY:
            if drone.max_parcels > 1 or order.parcels == 0:
                _try_joining(state, routes, number, carried, near.at, order_index)
            continue
        arrival = near.at
        while routes.steps[arrival].step_type != StepType.DRIVE:
            arrival -= 1
        _try_launches(state, routes, number, carried, arrival, order_index)
        places += 1
        if places >= _LAUNCH_PLACES and state.insertion_count > 0:
            break
    last = last_drive(routes, route)
    _try_launches(state, routes, number, carried, route.first, order_index)
    if routes.step_times[last].drives > 0:
        _try_launches(state, routes, number, carried, last, order_index)


@kernel
def _try_joining(
    state: SearchState,
    routes: TruckRoutes,
    number: int,
    carried: CarriedDrone,
    at: int,
    order_index: int,
) -> None:
    """Add the candidate of the order as the next stop after the CARRY step `at`.

    The test of the battery is loose, and leaves the decision to `retime`.
    """
    world, route = state.world, routes.by_truck[number]
    drone, order = world.vehicles[carried.drone], world.orders[order_index]
    launch_at = at
    while routes.steps[launch_at].step_type == StepType.CARRY:
        launch_at -= 1
    weight_kg = order.weight_kg
    parcels = order.parcels
    end = launch_at + 1
    while routes.steps[end].step_type == StepType.CARRY:
        other = world.orders[routes.steps[end].place]
        weight_kg += other.weight_kg
        parcels += other.parcels
        end += 1
    is_full = parcels > drone.max_parcels or weight_kg > drone.payload_kg + TOLERANCE
    if is_full or routes.steps[launch_at].kind != drone.kind:
        return
    launch, before = routes.step_times[launch_at], routes.steps[at].place
    recovery = routes.step_times[launch.partner]
    sortie = routes.by_order[routes.steps[launch_at].place]
    after = routes.steps[at + 1].place if at + 1 < end else recovery.place
    there_m = distance_m(state.world, order_index, before)
    detour_m = there_m + distance_m(world, order_index, after) - distance_m(world, before, after)
    loading_s = loading_delay_s(state, routes, route, launch, order_index)
    longer_s = leg_s(drone, detour_m) + order.service_s
    served_s = routes.by_order[before].served_s + world.orders[before].service_s + loading_s
    served_s = max(served_s + leg_s(drone, there_m), order.earliest_s)
    end_s = launch.end_s + sortie.flight_s + longer_s + recovery.busy_s
    energy_wh = rated_wh((carried.out_wh, carried.out_wh_per_m), detour_m)
    # The detour may seem to take up to twice the energy that the sortie has left for hovering.
    may_have_energy = energy_wh * 3600 <= 2 * sortie.hover_s * max(sortie.hover_w, 1e-9)
    if loading_s < math.inf and (may_have_energy or carried.station != NONE):
        cost = flying_cost(world.weights, detour_m, energy_wh) + routes.aloft_price * longer_s
        cost += orders_cost(state, routes, launch, order_index, served_s, loading_s)
        cost += delay_cost(state, route, recovery, max(end_s, recovery.end_s) + loading_s)
        add_insertion(state, cost, TruckMove.JOIN, number, at + 1, 0, carried.drone)
