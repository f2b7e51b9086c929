"""Times a truck's steps as the engines would, if it met no queue at the bay."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.state.objective import order_cost
from ....sim.state.visits import truck_service_s
from ....sim.state.world import TOLERANCE
from ..state import Core
from .sorties import flown
from .state import Act, Mark, Rounds, Route, road_m, road_s

_MOST_HOLDS = 6


@kernel
def _load(core: Core, rounds: Rounds, route: Route) -> bool:
    """Put what each visit to the depot loads on its mark. Gives whether the payload holds."""
    world, truck = core.world, core.world.vehicles[route.truck]
    depot, rise_kg, peak_kg, fits = rounds.marks[route.first], 0.0, 0.0, True
    place = NONE
    for at in range(route.first, route.first + route.count):
        step = rounds.steps[at]
        if step.act == Act.DRIVE:
            if step.place == truck.home != place:
                depot, rise_kg, peak_kg = rounds.marks[at], 0.0, 0.0
                depot.busy_s, depot.load_kg = 0.0, 0.0
            place = step.place
        elif step.act == Act.SERVE or step.act == Act.CARRY:
            order = world.orders[step.place]
            depot.hold_s = max(depot.hold_s, order.release_s)
            depot.busy_s += order.setup_s
            depot.load_kg += order.weight_kg
            rise_kg += (order.pickup_kg if step.act == Act.SERVE else 0.0) - order.weight_kg
            rounds.sorties[step.place].at = at
        elif step.act == Act.RECOVER:
            stop = rounds.sorties[step.place].at
            while rounds.steps[stop].act == Act.CARRY:
                rise_kg += world.orders[rounds.steps[stop].place].pickup_kg
                stop += 1
        peak_kg = max(peak_kg, rise_kg)
        fits &= depot.load_kg + peak_kg <= truck.payload_kg + TOLERANCE
    return fits


@kernel
def _serve(core: Core, rounds: Rounds, route: Route, order: int, served_s: float) -> None:
    row = core.world.orders[order]
    rounds.sorties[order].served_s = served_s
    route.is_broken |= served_s > row.latest_s + TOLERANCE
    if core.has_time_cost:
        route.cost += order_cost(core.world.weights, row, served_s)


@kernel
def _take_drone(core: Core, rounds: Rounds, route: Route, mark: Mark, kind: int) -> None:
    """Launch the least used drone of its kind that is aboard."""
    best = NONE
    for index in range(route.first_crew, route.end_crew):
        rider = rounds.crew[index]
        is_ready = mark.aboard >> (index - route.first_crew) & 1
        if not is_ready or core.world.vehicles[rider.drone].kind != kind:
            continue
        if best == NONE or rider.trips < rounds.crew[best].trips:
            best = index
    if best == NONE or rounds.crew[best].trips >= core.world.vehicles[kind].max_trips:
        route.is_broken, mark.drone = True, route.first_crew
        return
    rounds.crew[best].trips += 1
    mark.drone = best
    mark.aboard &= ~(1 << (best - route.first_crew))


@kernel
def _meet(core: Core, rounds: Rounds, route: Route, at: int, ready_s: float) -> float:
    """When a recovery starts. Its `patience_s` is how much later the driver could have come."""
    mark, launch_at = rounds.marks[at], rounds.sorties[rounds.steps[at].place].launch_at
    launch, sortie = rounds.marks[launch_at], flown(core, rounds, launch_at, mark.place)
    mark.partner, launch.partner, mark.drone = launch_at, at, launch.drone
    mark.aboard |= 1 << (launch.drone - route.first_crew)
    arrival_s = max(launch.end_s + sortie.flight_s, sortie.arrival_s)
    start_s, stop = max(ready_s, arrival_s), launch_at + 1
    mark.patience_s = arrival_s + sortie.hover_s - ready_s
    hover_wh = sortie.hover_w * (start_s - arrival_s) / 3600
    route.cost += sortie.flying_cost + core.world.weights.energy_wh * hover_wh
    is_loop = mark.drives == launch.drives and not core.world.vehicles[route.truck].loops
    route.is_broken |= sortie.hover_s < 0 or is_loop
    while rounds.steps[stop].act == Act.CARRY:
        order = rounds.steps[stop].place
        timed = rounds.sorties[order]
        _serve(core, rounds, route, order, max(launch.end_s + timed.reach_s, timed.forced_s))
        stop += 1
    return start_s


@kernel
def _drive(core: Core, rounds: Rounds, route: Route, at: int, now_s: float) -> float:
    """When a drive, and any loading that follows it, would have begun with no wait between."""
    world, mark, place = core.world, rounds.marks[at], rounds.steps[at].place
    if place == mark.place:
        # Only the first of these loads: a truck that has not left its depot is not back there.
        return max(now_s, mark.hold_s)
    truck, time_s = world.vehicles[route.truck], road_s(world, rounds, route, mark.place, place)
    if world.weights.driven_m > 0:
        route.cost += world.weights.driven_m * road_m(core, mark.place, place)
    if place == truck.home:
        route.is_broken |= mark.loaded_at != route.first and not truck.revisits
        mark.loaded_at = at
    mark.place, mark.drives = place, mark.drives + 1
    mark.busy_s = time_s + (mark.busy_s if place == truck.home else 0.0)
    return max(now_s, mark.hold_s - time_s)


@kernel
def _follow(core: Core, rounds: Rounds, route: Route, index: int) -> int:
    """One pass through the steps. Gives a recovery that its drone cannot wait for, or NONE."""
    world, truck = core.world, core.world.vehicles[route.truck]
    place, now_s, idle_s, drives, loaded_at = truck.home, 0.0, 0.0, 0, route.first
    aboard, overdue = (1 << (route.end_crew - route.first_crew)) - 1, NONE
    for rider in rounds.crew[route.first_crew : route.end_crew]:
        rider.trips = 0
    for at in range(route.first, route.first + route.count):
        step, mark, start_s = rounds.steps[at], rounds.marks[at], now_s
        mark.place, mark.aboard, mark.drives, mark.loaded_at = place, aboard, drives, loaded_at
        if step.act == Act.DRIVE:
            start_s = _drive(core, rounds, route, at, now_s)
        elif step.act == Act.LAUNCH:
            start_s, mark.busy_s = max(now_s, mark.hold_s), truck.launch_s
            rounds.sorties[step.place].launch_at = at
            _take_drone(core, rounds, route, mark, step.kind)
        elif step.act == Act.RECOVER:
            start_s, mark.busy_s = _meet(core, rounds, route, at, now_s), truck.recover_s
            if mark.patience_s < 0 and overdue == NONE:
                overdue = at
        else:
            rounds.sorties[step.place].route, rounds.sorties[step.place].at = index, at
            mark.busy_s = 0.0
            if step.act == Act.SERVE:
                order = world.orders[step.place]
                start_s, mark.busy_s = max(now_s, order.earliest_s), truck_service_s(truck, order)
                _serve(core, rounds, route, step.place, start_s)
        idle_s, now_s = idle_s + (start_s - now_s), start_s + mark.busy_s
        mark.idle_s, mark.end_s = idle_s, now_s
        place, aboard, drives, loaded_at = mark.place, mark.aboard, mark.drives, mark.loaded_at
    route.end_s = now_s
    route.is_broken |= not now_s <= min(world.end_s + TOLERANCE, 1e300)
    return overdue


@kernel
def _hold_launch(rounds: Rounds, recovery_at: int) -> bool:
    """Launch later, if the driver would only wait away that time before the recovery."""
    recovery = rounds.marks[recovery_at]
    launch, delay_s = rounds.marks[recovery.partner], TOLERANCE - recovery.patience_s
    launch.hold_s = launch.end_s - launch.busy_s + delay_s
    return delay_s <= recovery.idle_s - launch.idle_s < math.inf


@shared_kernel
def retime(core: Core, rounds: Rounds, index: int) -> bool:
    """Gives whether the route keeps every rule."""
    route = rounds.routes[index]
    for mark in rounds.marks[route.first : route.first + route.count]:
        mark.hold_s, mark.busy_s, mark.load_kg = 0.0, 0.0, 0.0
    for _ in range(_MOST_HOLDS):
        route.cost = 0.0
        route.is_broken = rounds.has_cargo_rules and not _load(core, rounds, route)
        overdue = _follow(core, rounds, route, index)
        if overdue == NONE:
            return not route.is_broken
        if route.is_broken or not _hold_launch(rounds, overdue):
            break
        if not rounds.has_cargo_rules:
            for mark in rounds.marks[route.first : route.first + route.count]:
                mark.busy_s = 0.0
    route.is_broken = True
    return False
