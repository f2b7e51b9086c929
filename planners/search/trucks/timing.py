"""Times a truck's steps as the engines would, if it met no queue at the bay."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.hours import opens_s
from ....sim.state.objective import order_cost
from ....sim.state.visits import truck_service_s
from ....sim.state.world import TOLERANCE
from ..state import SearchState
from .crew import give_back_drone, hover_left_s, reset_batteries, take_drone
from .driving import Pauses, claim_stops, claim_way, follow, passes_depot
from .holds import choose_holds, has_early_order
from .slack import find_slack
from .sorties import sortie_flight
from .state import StepType, TruckRoute, TruckRoutes, road_m, road_s

_MOST_HOLDS = 6  # timings of one route, each with one more launch delayed


@kernel
def _assign_loads(state: SearchState, routes: TruckRoutes, route: TruckRoute) -> bool:
    """Give each stop at the depot the weight, setup time and release time of what it loads.

    Return whether every order is loaded before it is served, and the load, with the pickups on
    the way, stays within the payload.
    """
    world, truck = state.world, state.world.vehicles[route.truck]
    depot = routes.step_times[route.first]
    rise_kg = 0.0  # the change in load since the depot
    peak_kg = 0.0  # the largest such change
    is_feasible = True
    is_first_round = True
    place = NONE
    for at in range(route.first, route.first + route.count):
        step = routes.steps[at]
        if step.step_type == StepType.DRIVE:
            reloads = step.place == truck.home and place != truck.home
            if routes.has_road_rules and at > route.first and not reloads and step.place != place:
                reloads = passes_depot(world, routes, route, step.kind, place, step.place)
            if reloads or at == route.first:
                depot = routes.step_times[at]
                rise_kg = 0.0
                peak_kg = 0.0
                depot.busy_s = 0.0
                depot.load_kg = route.aboard_kg if at == route.first else 0.0
                is_first_round = at == route.first
            place = step.place
        elif step.step_type == StepType.SERVE or step.step_type == StepType.CARRY:
            order = world.orders[step.place]
            if not (is_first_round and routes.by_order[step.place].is_aboard):
                is_feasible &= not is_first_round or route.origin == truck.home
                depot.hold_s = max(depot.hold_s, order.release_s)
                depot.busy_s += order.setup_s
                depot.load_kg += order.weight_kg
            # What a drone picks up comes aboard only at its recovery.
            collected_kg = order.pickup_kg if step.step_type == StepType.SERVE else 0.0
            rise_kg += collected_kg - order.weight_kg
            routes.by_order[step.place].at = at
        elif step.step_type == StepType.RECOVER:
            stop = routes.by_order[step.place].at
            while routes.steps[stop].step_type == StepType.CARRY:
                rise_kg += world.orders[routes.steps[stop].place].pickup_kg
                stop += 1
        peak_kg = max(peak_kg, rise_kg)
        is_feasible &= depot.load_kg + peak_kg <= truck.payload_kg + TOLERANCE
    return is_feasible


@kernel
def _serve(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, order: int, served_s: float
) -> None:
    """Record when an order is served, check its hard window, and add its cost to the route."""
    row = state.world.orders[order]
    routes.by_order[order].served_s = served_s
    route.is_broken |= served_s > row.latest_s + TOLERANCE
    if state.has_time_cost:
        route.cost += order_cost(state.world.weights, row, served_s)


@kernel
def _start_recovery(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int, ready_s: float
) -> float:
    """Time and cost the sortie that ends at step `at`. Return when its recovery starts.

    The driver is ready at `ready_s`. The step's `hover_slack_s` becomes how much later they could
    have been.
    """
    times = routes.step_times[at]
    launch_at = routes.by_order[routes.steps[at].place].launch_at
    launch = routes.step_times[launch_at]
    sortie = sortie_flight(state, routes, launch_at, times.place)
    times.partner = launch_at
    launch.partner = at
    times.drone = launch.drone
    times.aboard |= 1 << (launch.drone - route.first_carried)
    arrival_s = max(launch.end_s + sortie.flight_s, sortie.arrival_s)
    start_s = max(ready_s, arrival_s)
    carried = routes.carried[launch.drone]
    hover_s = hover_left_s(state.world.vehicles[carried.drone], carried, sortie)
    times.hover_slack_s = arrival_s + hover_s - ready_s
    hover_wh = sortie.hover_w * (start_s - arrival_s) / 3600
    give_back_drone(state, routes, route, carried, sortie.used_wh + hover_wh, start_s)
    route.cost += sortie.flying_cost + state.world.weights.energy_wh * hover_wh
    is_barred_loop = times.drives == launch.drives and not state.world.vehicles[route.truck].loops
    route.is_broken |= hover_s < 0 or is_barred_loop
    stop = launch_at + 1
    while routes.steps[stop].step_type == StepType.CARRY:
        order = routes.steps[stop].place
        timed = routes.by_order[order]
        _serve(state, routes, route, order, max(launch.end_s + timed.reach_s, timed.forced_s))
        stop += 1
    return start_s


@kernel
def _start_drive(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int, now_s: float
) -> float:
    """Apply the drive at step `at`, with any loading at its end. Return when it starts.

    A wait for the orders' release is counted before the drive, so that the step has no gap in it.
    """
    world = state.world
    times = routes.step_times[at]
    place = routes.steps[at].place
    if place == times.place:
        # No movement. Of such steps, only the first of the route has any loading to wait for.
        return max(now_s, times.hold_s)
    truck = world.vehicles[route.truck]
    time_s = road_s(world, routes, route, times.place, place)
    if world.weights.driven_m > 0:
        route.cost += world.weights.driven_m * road_m(world, route, times.place, place)
    if place == truck.home:
        route.is_broken |= times.loaded_at != route.first and not truck.revisits
        times.loaded_at = at
    times.place = place
    times.drives += 1
    loading_s = times.busy_s if place == truck.home else 0.0  # from `_assign_loads`
    times.busy_s = time_s + loading_s
    return max(now_s, times.hold_s - time_s)


@kernel
def _start_ruled_drive(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int, now_s: float
) -> float:
    """`_start_drive` under road rules. All its waits are counted before it."""
    world, step, times = state.world, routes.steps[at], routes.step_times[at]
    times.way = step.kind
    times.loading_s = times.busy_s  # from `_assign_loads`
    times.length_m = 0.0
    if step.place == times.place:
        return max(now_s, times.hold_s)
    truck = world.vehicles[route.truck]
    if not truck.revisits:
        times.way = claim_way(world, routes, route, step.kind, times.place, step.place)
    pauses = Pauses(times.hold_s, times.loading_s, times.target_s)
    drive = follow(world, routes, route, times.way, times.place, step.place, now_s, pauses)
    route.cost += world.weights.driven_m * drive.length_m
    if drive.reloads:
        times.loaded_at = at
    times.place = step.place
    times.drives += 1
    times.length_m = drive.length_m
    times.held_until_s = drive.held_until_s
    times.busy_s = drive.end_s - (now_s + drive.idle_s)
    return now_s + drive.idle_s


@kernel
def _time_steps(state: SearchState, routes: TruckRoutes, route: TruckRoute, number: int) -> int:
    """Time every step once. Return the first recovery that its drone cannot wait for, or NONE."""
    world, truck = state.world, state.world.vehicles[route.truck]
    place = route.origin
    now_s = route.start_s
    idle_s = 0.0
    drives = 0
    loaded_at = route.first
    aboard = route.crew
    overdue = NONE
    reset_batteries(truck, routes, number)
    if routes.has_road_rules and not truck.revisits:
        route.is_broken |= not claim_stops(routes, route)
    for at in range(route.first, route.first + route.count):
        step = routes.steps[at]
        times = routes.step_times[at]
        stays = step.step_type == StepType.DRIVE and step.place == place
        if truck.calendar != NONE and step.step_type != StepType.CARRY and not stays:
            open_s = opens_s(world.calendars, truck.calendar, now_s)
            idle_s, now_s = idle_s + open_s - now_s, open_s
        start_s = now_s
        times.place = place
        times.aboard = aboard
        times.drives = drives
        times.loaded_at = loaded_at
        if step.step_type == StepType.DRIVE and routes.has_road_rules:
            start_s = _start_ruled_drive(state, routes, route, at, now_s)
        elif step.step_type == StepType.DRIVE:
            start_s = _start_drive(state, routes, route, at, now_s)
        elif step.step_type == StepType.LAUNCH:
            times.busy_s = truck.launch_s
            routes.by_order[step.place].launch_at = at
            start_s = opens_s(world.calendars, truck.calendar, max(now_s, times.hold_s))
            start_s = take_drone(state, routes, route, times, step.kind, start_s)
        elif step.step_type == StepType.RECOVER:
            start_s = _start_recovery(state, routes, route, at, now_s)
            times.busy_s = truck.recover_s
            if times.hover_slack_s < 0 and overdue == NONE:
                overdue = at
        else:
            routes.by_order[step.place].route = number
            routes.by_order[step.place].at = at
            times.busy_s = 0.0
            if step.step_type == StepType.SERVE:
                order = world.orders[step.place]
                start_s = opens_s(world.calendars, truck.calendar, max(now_s, order.earliest_s))
                times.busy_s = truck_service_s(truck, order.service_s)
                _serve(state, routes, route, step.place, start_s)
        idle_s += start_s - now_s
        now_s = start_s + times.busy_s
        times.idle_s = idle_s
        times.end_s = now_s
        place = times.place
        aboard = times.aboard
        drives = times.drives
        loaded_at = times.loaded_at
    route.end_s = now_s
    # A missing road makes the time infinite, and the end of the truck's day may be so too.
    is_in_time = now_s < math.inf and now_s <= truck.end_s + TOLERANCE
    route.is_broken |= not is_in_time
    return overdue


@kernel
def _hold_launch(routes: TruckRoutes, recovery_at: int) -> bool:
    """Delay a launch by the time that its drone cannot hover.

    Return whether the driver waits at least that long before the recovery, so that the delay can
    help.
    """
    recovery = routes.step_times[recovery_at]
    launch = routes.step_times[recovery.partner]
    delay_s = TOLERANCE - recovery.hover_slack_s
    launch.hold_s = launch.end_s - launch.busy_s + delay_s
    return delay_s <= recovery.idle_s - launch.idle_s < math.inf


@kernel
def _hold_launches(state: SearchState, routes: TruckRoutes, route: TruckRoute) -> None:
    """Hold each launch for its target."""
    launch_s = state.world.vehicles[route.truck].launch_s
    for at in range(route.first, route.first + route.count):
        if routes.steps[at].step_type == StepType.LAUNCH:
            routes.step_times[at].hold_s = max(routes.step_times[at].target_s - launch_s, 0.0)


@kernel
def _time_unheld(state: SearchState, routes: TruckRoutes, number: int) -> bool:
    route = routes.by_truck[number]
    for times in routes.step_times[route.first : route.first + route.count]:
        times.target_s = 0.0
    return _time_route(state, routes, number)


@kernel
def _time_route(state: SearchState, routes: TruckRoutes, number: int) -> bool:
    """Time the route with its present targets. Return whether it is feasible.

    If a drone would run out while it waits for the truck, its launch is delayed and the route is
    timed again.
    """
    route = routes.by_truck[number]
    for times in routes.step_times[route.first : route.first + route.count]:
        times.hold_s = 0.0
        times.busy_s = 0.0
        times.load_kg = 0.0
    if routes.has_holds:
        _hold_launches(state, routes, route)
    for _ in range(_MOST_HOLDS):
        route.cost = 0.0
        route.is_broken = routes.has_cargo_rules and not _assign_loads(state, routes, route)
        overdue = _time_steps(state, routes, route, number)
        if overdue == NONE:
            return not route.is_broken
        if route.is_broken or not _hold_launch(routes, overdue):
            break
        if routes.has_road_rules or not routes.has_cargo_rules:
            for times in routes.step_times[route.first : route.first + route.count]:
                times.busy_s = 0.0
    route.is_broken = True
    return False


@shared_kernel
def retime(state: SearchState, routes: TruckRoutes, number: int) -> bool:
    """Compute a route's step times and its cost. Return whether it is feasible.

    The truck is held for soft windows if that is feasible and lowers the objective.
    """
    if not routes.has_holds:
        return _time_route(state, routes, number)
    route = routes.by_truck[number]
    is_feasible = _time_unheld(state, routes, number)
    if not is_feasible or not has_early_order(state, routes, route):
        return is_feasible
    end_price = state.world.weights.makespan_s
    unheld_cost = route.cost + end_price * route.end_s
    find_slack(state, routes, route)
    choose_holds(state, routes, route)
    if _time_route(state, routes, number) and route.cost + end_price * route.end_s < unheld_cost:
        return True
    return _time_unheld(state, routes, number)
