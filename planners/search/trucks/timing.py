"""Times a truck's steps as the engines would, if it met no queue at the bay."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.state.objective import order_cost
from ....sim.state.visits import truck_service_s
from ....sim.state.world import TOLERANCE
from ..state import SearchState
from .sorties import flown
from .state import Route, StepTimes, StepType, TruckRoutes, road_m, road_s

_MOST_HOLDS = 6


@kernel
def _load(state: SearchState, routes: TruckRoutes, route: Route) -> bool:
    """Put what each visit to the depot loads on its mark. Gives whether the payload holds."""
    world, truck = state.world, state.world.vehicles[route.truck]
    depot, rise_kg, peak_kg, is_feasible = routes.step_times[route.first], 0.0, 0.0, True
    place = NONE
    for at in range(route.first, route.first + route.count):
        step = routes.steps[at]
        if step.step_type == StepType.DRIVE:
            if step.place == truck.home != place:
                depot, rise_kg, peak_kg = routes.step_times[at], 0.0, 0.0
                depot.busy_s, depot.load_kg = 0.0, 0.0
            place = step.place
        elif step.step_type == StepType.SERVE or step.step_type == StepType.CARRY:
            order = world.orders[step.place]
            depot.hold_s = max(depot.hold_s, order.release_s)
            depot.busy_s += order.setup_s
            depot.load_kg += order.weight_kg
            rise_kg += (
                order.pickup_kg if step.step_type == StepType.SERVE else 0.0
            ) - order.weight_kg
            routes.sorties[step.place].at = at
        elif step.step_type == StepType.RECOVER:
            stop = routes.sorties[step.place].at
            while routes.steps[stop].step_type == StepType.CARRY:
                rise_kg += world.orders[routes.steps[stop].place].pickup_kg
                stop += 1
        peak_kg = max(peak_kg, rise_kg)
        is_feasible &= depot.load_kg + peak_kg <= truck.payload_kg + TOLERANCE
    return is_feasible


@kernel
def _serve(
    state: SearchState, routes: TruckRoutes, route: Route, order: int, served_s: float
) -> None:
    row = state.world.orders[order]
    routes.sorties[order].served_s = served_s
    route.is_broken |= served_s > row.latest_s + TOLERANCE
    if state.has_time_cost:
        route.cost += order_cost(state.world.weights, row, served_s)


@kernel
def _take_drone(
    state: SearchState, routes: TruckRoutes, route: Route, times: StepTimes, kind: int
) -> None:
    """Launch the least used drone of its kind that is aboard."""
    best = NONE
    for index in range(route.first_crew, route.end_crew):
        rider = routes.crew[index]
        is_ready = times.aboard >> (index - route.first_crew) & 1
        if not is_ready or state.world.vehicles[rider.drone].kind != kind:
            continue
        if best == NONE or rider.trips < routes.crew[best].trips:
            best = index
    if best == NONE or routes.crew[best].trips >= state.world.vehicles[kind].max_trips:
        route.is_broken, times.drone = True, route.first_crew
        return
    routes.crew[best].trips += 1
    times.drone = best
    times.aboard &= ~(1 << (best - route.first_crew))


@kernel
def _meet(state: SearchState, routes: TruckRoutes, route: Route, at: int, ready_s: float) -> float:
    """When a recovery starts. Its `patience_s` is how much later the driver could have come."""
    times, launch_at = routes.step_times[at], routes.sorties[routes.steps[at].place].launch_at
    launch, sortie = routes.step_times[launch_at], flown(state, routes, launch_at, times.place)
    times.partner, launch.partner, times.drone = launch_at, at, launch.drone
    times.aboard |= 1 << (launch.drone - route.first_crew)
    arrival_s = max(launch.end_s + sortie.flight_s, sortie.arrival_s)
    start_s, stop = max(ready_s, arrival_s), launch_at + 1
    times.patience_s = arrival_s + sortie.hover_s - ready_s
    hover_wh = sortie.hover_w * (start_s - arrival_s) / 3600
    route.cost += sortie.flying_cost + state.world.weights.energy_wh * hover_wh
    is_loop = times.drives == launch.drives and not state.world.vehicles[route.truck].loops
    route.is_broken |= sortie.hover_s < 0 or is_loop
    while routes.steps[stop].step_type == StepType.CARRY:
        order = routes.steps[stop].place
        timed = routes.sorties[order]
        _serve(state, routes, route, order, max(launch.end_s + timed.reach_s, timed.forced_s))
        stop += 1
    return start_s


@kernel
def _drive(state: SearchState, routes: TruckRoutes, route: Route, at: int, now_s: float) -> float:
    """When a drive, and any loading that follows it, would have begun with no wait between."""
    world, times, place = state.world, routes.step_times[at], routes.steps[at].place
    if place == times.place:
        # Only the first of these loads: a truck that has not left its depot is not back there.
        return max(now_s, times.hold_s)
    truck, time_s = world.vehicles[route.truck], road_s(world, routes, route, times.place, place)
    if world.weights.driven_m > 0:
        route.cost += world.weights.driven_m * road_m(state, times.place, place)
    if place == truck.home:
        route.is_broken |= times.loaded_at != route.first and not truck.revisits
        times.loaded_at = at
    times.place, times.drives = place, times.drives + 1
    times.busy_s = time_s + (times.busy_s if place == truck.home else 0.0)
    return max(now_s, times.hold_s - time_s)


@kernel
def _follow(state: SearchState, routes: TruckRoutes, route: Route, index: int) -> int:
    """One pass through the steps. Gives a recovery that its drone cannot wait for, or NONE."""
    world, truck = state.world, state.world.vehicles[route.truck]
    place, now_s, idle_s, drives, loaded_at = truck.home, truck.start_s, 0.0, 0, route.first
    aboard, overdue = (1 << (route.end_crew - route.first_crew)) - 1, NONE
    for rider in routes.crew[route.first_crew : route.end_crew]:
        rider.trips = 0
    for at in range(route.first, route.first + route.count):
        step, times, start_s = routes.steps[at], routes.step_times[at], now_s
        times.place, times.aboard, times.drives, times.loaded_at = place, aboard, drives, loaded_at
        if step.step_type == StepType.DRIVE:
            start_s = _drive(state, routes, route, at, now_s)
        elif step.step_type == StepType.LAUNCH:
            start_s, times.busy_s = max(now_s, times.hold_s), truck.launch_s
            routes.sorties[step.place].launch_at = at
            _take_drone(state, routes, route, times, step.kind)
        elif step.step_type == StepType.RECOVER:
            start_s, times.busy_s = _meet(state, routes, route, at, now_s), truck.recover_s
            if times.patience_s < 0 and overdue == NONE:
                overdue = at
        else:
            routes.sorties[step.place].route, routes.sorties[step.place].at = index, at
            times.busy_s = 0.0
            if step.step_type == StepType.SERVE:
                order = world.orders[step.place]
                start_s, times.busy_s = (
                    max(now_s, order.earliest_s),
                    truck_service_s(truck, order.service_s),
                )
                _serve(state, routes, route, step.place, start_s)
        idle_s, now_s = idle_s + (start_s - now_s), start_s + times.busy_s
        times.idle_s, times.end_s = idle_s, now_s
        place, aboard, drives, loaded_at = times.place, times.aboard, times.drives, times.loaded_at
    route.end_s = now_s
    route.is_broken |= not now_s <= min(truck.end_s + TOLERANCE, 1e300)
    return overdue


@kernel
def _hold_launch(routes: TruckRoutes, recovery_at: int) -> bool:
    """Launch later, if the driver would only wait away that time before the recovery."""
    recovery = routes.step_times[recovery_at]
    launch, delay_s = routes.step_times[recovery.partner], TOLERANCE - recovery.patience_s
    launch.hold_s = launch.end_s - launch.busy_s + delay_s
    return delay_s <= recovery.idle_s - launch.idle_s < math.inf


@shared_kernel
def retime(state: SearchState, routes: TruckRoutes, index: int) -> bool:
    """Gives whether the route keeps every rule."""
    route = routes.by_truck[index]
    for times in routes.step_times[route.first : route.first + route.count]:
        times.hold_s, times.busy_s, times.load_kg = 0.0, 0.0, 0.0
    for _ in range(_MOST_HOLDS):
        route.cost = 0.0
        route.is_broken = routes.has_cargo_rules and not _load(state, routes, route)
        overdue = _follow(state, routes, route, index)
        if overdue == NONE:
            return not route.is_broken
        if route.is_broken or not _hold_launch(routes, overdue):
            break
        if not routes.has_cargo_rules:
            for times in routes.step_times[route.first : route.first + route.count]:
                times.busy_s = 0.0
    route.is_broken = True
    return False
