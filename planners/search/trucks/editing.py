"""Edits to the trucks' routes: remove orders, insert them, and undo both.

Removal takes two phases. Orders first only become pending, so that the steps keep their indices.
`drop_removed_steps` then closes the gaps.
"""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import Insertion, Score, SearchState, add_pending, clear_insertions
from .costing import TruckMove
from .insertions import find_truck_insertions
from .roads import QUICKEST
from .slack import find_slack
from .state import (
    StepType,
    TruckRoute,
    TruckRoutes,
    copy_steps,
    delete_steps,
    insert_step,
    journal_route,
    last_drive,
)
from .timing import retime

_MOST_TRIES = 4  # candidates that are timed in full
_JOINED_TRIPS = 0.3  # the share of ruins across a stop at the depot that remove it too


@shared_kernel
def refresh(state: SearchState, routes: TruckRoutes, number: int) -> bool:
    """Update a changed route's times and slack. Return whether it is feasible."""
    is_feasible = retime(state, routes, number)
    find_slack(state, routes, routes.by_truck[number])
    return is_feasible


@kernel
def _random_way(state: SearchState, routes: TruckRoutes) -> int:
    return below(state.rng, routes.roads.ways) if routes.roads.ways > 1 else QUICKEST


@kernel
def begin_truck_iteration(state: SearchState, routes: TruckRoutes) -> None:
    """Draw an iteration's random prices, and clear the journal."""
    time_price = state.world.weights.makespan_s + state.end_price + 0.1 * state.late_price
    routes.busy_price = time_price * 0.5 * uniform(state.rng)
    routes.aloft_price = time_price * 0.25 * uniform(state.rng) ** 2
    for route in routes.by_truck:
        route.is_touched = False


@kernel
def undo_truck_routes(state: SearchState, routes: TruckRoutes) -> None:
    """Restore the routes that have changed since `begin_truck_iteration`."""
    for route in routes.by_truck:
        if route.is_touched:
            for step in routes.steps[route.first : route.first + route.count]:
                if step.step_type == StepType.SERVE or step.step_type == StepType.CARRY:
                    routes.by_order[step.place].route = NONE
    for number, route in enumerate(routes.by_truck):
        if route.is_touched:
            route.count = route.kept_count
            route.is_touched = False
            copy_steps(routes.kept_steps, routes.steps, route.first, route.count)
            refresh(state, routes, number)


@kernel
def remember_truck_routes(routes: TruckRoutes) -> None:
    """Store the present routes as the best solution."""
    for route in routes.by_truck:
        route.best_count = route.count
        copy_steps(routes.steps, routes.best_steps, route.first, route.count)


@kernel
def score_truck_routes(state: SearchState, routes: TruckRoutes, score: Score) -> bool:
    """Add the trucks' costs to the score. Return whether all their routes are feasible."""
    is_feasible = True
    for route in routes.by_truck:
        score.objective += route.cost
        score.search_objective += state.end_price * route.end_s
        state.makespan_s = max(state.makespan_s, route.end_s)
        is_feasible &= not route.is_broken
    return is_feasible


@kernel
def _remove_order(state: SearchState, routes: TruckRoutes, order: int) -> None:
    """Make an order pending, unless it is already. Its steps stay for now."""
    if routes.by_order[order].route != NONE:
        routes.by_order[order].route = NONE
        add_pending(state, order)


@kernel
def remove_sortie(state: SearchState, routes: TruckRoutes, at: int) -> None:
    """Remove all orders of the sortie that step `at` belongs to."""
    if routes.steps[at].step_type == StepType.RECOVER:
        at = routes.step_times[at].partner
    while routes.steps[at].step_type != StepType.LAUNCH:
        at -= 1
    while routes.steps[at + 1].step_type == StepType.CARRY:
        at += 1
        _remove_order(state, routes, routes.steps[at].place)


@kernel
def drop_removed_steps(state: SearchState, routes: TruckRoutes, number: int) -> None:
    """Delete the steps of removed orders, and the drives that only led to them, and retime."""
    route = routes.by_truck[number]
    home = state.world.vehicles[route.truck].home
    end = route.first + route.count
    kept = route.first + 1
    place = route.origin
    homeward = last_drive(routes, route)
    has_new_origin = False
    for at in range(route.first + 1, end):
        step = routes.steps[at]
        if step.step_type != StepType.DRIVE:
            stays = routes.by_order[step.place].route != NONE
        elif at == homeward:
            stays = True
        else:
            stays = step.place != place and (step.place == home or _has_work(routes, at, end))
            if stays:
                place = step.place
        if step.step_type == StepType.DRIVE:
            if has_new_origin:
                step.kind = _random_way(state, routes)
            has_new_origin = not stays
        if stays:
            routes.steps[kept] = step
            kept += 1
    route.count = kept - route.first
    refresh(state, routes, number)


@kernel
def _has_work(routes: TruckRoutes, drive_at: int, end: int) -> bool:
    """Whether any step is left to do between this drive and the next."""
    for step in routes.steps[drive_at + 1 : end]:
        if step.step_type == StepType.DRIVE:
            break
        if routes.by_order[step.place].route != NONE:
            return True
    return False


@kernel
def _perhaps_join_trips(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int
) -> None:
    """Turn the drive to the depot at step `at` into one with no work, which is then dropped."""
    is_between_trips = route.first < at < last_drive(routes, route) - 1
    is_bare = is_between_trips and routes.steps[at + 1].step_type == StepType.DRIVE
    if is_bare and uniform(state.rng) < _JOINED_TRIPS:
        routes.steps[at].place = routes.steps[at + 1].place


@kernel
def _remove_stops(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int, count: int
) -> None:
    """Remove about `count` orders, at consecutive stops of the truck around step `at`.

    The sorties that start or end at those stops go too.
    """
    stops_before = below(state.rng, count)
    while at > route.first and (stops_before > 0 or routes.steps[at].step_type != StepType.DRIVE):
        if routes.steps[at].step_type == StepType.DRIVE:
            stops_before -= 1
        at -= 1
    pending_wanted = state.pending_count + count
    for index in range(at, route.first + route.count):
        step = routes.steps[index]
        if step.step_type == StepType.DRIVE and state.pending_count >= pending_wanted:
            return
        if step.step_type == StepType.SERVE:
            _remove_order(state, routes, step.place)
        elif step.step_type != StepType.DRIVE:
            remove_sortie(state, routes, index)
        elif routes.has_cargo_rules and step.place == state.world.vehicles[route.truck].home:
            _perhaps_join_trips(state, routes, route, index)


@shared_kernel
def ruin_truck_route(state: SearchState, routes: TruckRoutes, order: int, count: int) -> None:
    """Remove about `count` orders around this one. `settle_truck_routes` must follow."""
    sortie = routes.by_order[order]
    if sortie.route == NONE:
        return
    route = routes.by_truck[sortie.route]
    journal_route(routes, route)
    if routes.steps[sortie.at].step_type == StepType.CARRY:
        remove_sortie(state, routes, sortie.at)
        count -= 1
    if count > 0:
        _remove_stops(state, routes, route, sortie.at, count)


@kernel
def settle_truck_routes(state: SearchState, routes: TruckRoutes) -> None:
    """Finish the removals in every route that has changed."""
    for number, route in enumerate(routes.by_truck):
        if route.is_touched:
            drop_removed_steps(state, routes, number)


@kernel
def _apply(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, insertion: Insertion, order: int
) -> None:
    """Add the steps of an insertion, from the last to the first so that its indices hold."""
    kind, home = state.world.vehicles[insertion.drone].kind, state.world.vehicles[route.truck].home
    if insertion.move == TruckMove.SORTIE:
        insert_step(routes, route, insertion.until, StepType.RECOVER, order, kind)
    if insertion.move == TruckMove.NEW_TRIP:
        insert_step(routes, route, insertion.at, StepType.DRIVE, home, routes.way)
    if insertion.move == TruckMove.SORTIE or insertion.move == TruckMove.JOIN:
        insert_step(routes, route, insertion.at, StepType.CARRY, order, kind)
    else:
        insert_step(routes, route, insertion.at, StepType.SERVE, order, 0)
        insert_step(routes, route, insertion.at, StepType.DRIVE, order, routes.way)
    if insertion.move == TruckMove.RELOAD:
        insert_step(routes, route, insertion.at, StepType.DRIVE, home, routes.way)
    if insertion.move == TruckMove.SORTIE:
        insert_step(routes, route, insertion.at, StepType.LAUNCH, order, kind)


@kernel
def _withdraw(routes: TruckRoutes, route: TruckRoute, insertion: Insertion, order: int) -> None:
    """Delete the steps that `_apply` has added."""
    if insertion.move == TruckMove.JOIN:
        added = 1  # carry
    elif insertion.move in (TruckMove.NEW_TRIP, TruckMove.RELOAD):
        added = 3  # drive and serve, and a drive to the depot
    else:
        added = 2  # drive and serve, or launch and carry
    delete_steps(routes, route, insertion.at, added)
    if insertion.move == TruckMove.SORTIE:
        delete_steps(routes, route, insertion.until, 1)
    routes.by_order[order].route = NONE


@shared_kernel
def insert_on_truck(state: SearchState, routes: TruckRoutes, order: int, ceiling: float) -> bool:
    """Make the order's best feasible insertion that is estimated to cost less than `ceiling`.

    Return whether there was one. Candidates are applied and timed in turn, cheapest first.
    """
    most = _MOST_TRIES if state.skip_rate > 0 else len(state.insertions)
    clear_insertions(state, most, ceiling)
    routes.way = _random_way(state, routes) if state.skip_rate > 0 else QUICKEST
    find_truck_insertions(state, routes, order)
    stale = NONE  # a route that still has the times of a withdrawn candidate
    for insertion in state.insertions[: state.insertion_count]:
        route = routes.by_truck[insertion.vehicle]
        if stale != NONE and stale != insertion.vehicle:
            refresh(state, routes, stale)
        journal_route(routes, route)
        _apply(state, routes, route, insertion, order)
        if retime(state, routes, insertion.vehicle):
            find_slack(state, routes, route)
            state.makespan_s = max(state.makespan_s, route.end_s)
            return True
        _withdraw(routes, route, insertion, order)
        stale = insertion.vehicle
    if stale != NONE:
        refresh(state, routes, stale)
    return False
