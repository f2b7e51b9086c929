"""Takes orders out of the trucks' rounds, puts them in, and undoes both."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import Insertion, Score, SearchState, clear_insertions, set_aside
from .costing import TruckMove
from .insertions import find_truck_insertions
from .slack import find_slack
from .state import (
    Route,
    StepType,
    TruckRoutes,
    copy_steps,
    delete_steps,
    insert_step,
    last_drive,
    touch,
)
from .timing import retime

_MOST_TRIES = 4


@shared_kernel
def refresh(state: SearchState, routes: TruckRoutes, number: int) -> bool:
    """Time a route that has changed. Gives whether it keeps every rule."""
    is_sound = retime(state, routes, number)
    find_slack(state, routes, routes.by_truck[number])
    return is_sound


@kernel
def begin_truck_iteration(state: SearchState, routes: TruckRoutes) -> None:
    second = state.world.weights.makespan_s + state.end_price + 0.1 * state.late_price
    routes.busy_price = second * 0.5 * uniform(state.rng)
    routes.aloft_price = second * 0.25 * uniform(state.rng) ** 2
    for route in routes.by_truck:
        route.is_touched = False


@kernel
def undo_truck_routes(state: SearchState, routes: TruckRoutes) -> None:
    for route in routes.by_truck:
        if route.is_touched:
            for step in routes.steps[route.first : route.first + route.count]:
                if step.step_type == StepType.SERVE or step.step_type == StepType.CARRY:
                    routes.sorties[step.place].route = NONE
    for number, route in enumerate(routes.by_truck):
        if route.is_touched:
            route.count, route.is_touched = route.kept_count, False
            copy_steps(routes.kept_steps, routes.steps, route.first, route.count)
            refresh(state, routes, number)


@kernel
def remember_truck_routes(routes: TruckRoutes) -> None:
    for route in routes.by_truck:
        route.best_count = route.count
        copy_steps(routes.steps, routes.best_steps, route.first, route.count)


@kernel
def score_truck_routes(state: SearchState, routes: TruckRoutes, score: Score) -> bool:
    """Add their share. Gives whether they keep every rule."""
    is_sound = True
    for route in routes.by_truck:
        score.objective += route.cost
        score.search_objective += state.end_price * route.end_s
        state.makespan_s = max(state.makespan_s, route.end_s)
        is_sound &= not route.is_broken
    return is_sound


@kernel
def _release(state: SearchState, routes: TruckRoutes, order: int) -> None:
    if routes.sorties[order].route != NONE:
        routes.sorties[order].route = NONE
        set_aside(state, order)


@kernel
def release_sortie(state: SearchState, routes: TruckRoutes, at: int) -> None:
    """The one that a launch, a stop or a recovery belongs to."""
    if routes.steps[at].step_type == StepType.RECOVER:
        at = routes.step_times[at].partner
    while routes.steps[at].step_type != StepType.LAUNCH:
        at -= 1
    while routes.steps[at + 1].step_type == StepType.CARRY:
        at += 1
        _release(state, routes, routes.steps[at].place)


@kernel
def sweep(state: SearchState, routes: TruckRoutes, number: int) -> None:
    """Drop the steps of the orders that were released, and the drives that only led to them."""
    route = routes.by_truck[number]
    home, end = state.world.vehicles[route.truck].home, route.first + route.count
    kept, place = route.first + 1, home
    homeward = last_drive(routes, route)
    for at in range(route.first + 1, end):
        step = routes.steps[at]
        if step.step_type != StepType.DRIVE:
            stays = routes.sorties[step.place].route != NONE
        elif at == homeward:
            stays = True
        else:
            stays = step.place != place and (step.place == home or _has_work(routes, at, end))
            place = step.place if stays else place
        if stays:
            routes.steps[kept] = step
            kept += 1
    route.count = kept - route.first
    refresh(state, routes, number)


@kernel
def _has_work(routes: TruckRoutes, drive_at: int, end: int) -> bool:
    for step in routes.steps[drive_at + 1 : end]:
        if step.step_type == StepType.DRIVE:
            break
        if routes.sorties[step.place].route != NONE:
            return True
    return False


@kernel
def _release_stops(
    state: SearchState, routes: TruckRoutes, route: Route, at: int, count: int
) -> None:
    """Some stops in a row around step `at`, with the sorties that start or end there."""
    before = below(state.rng, count)
    while at > route.first and (before > 0 or routes.steps[at].step_type != StepType.DRIVE):
        before -= routes.steps[at].step_type == StepType.DRIVE
        at -= 1
    enough = state.pending_count + count
    for index in range(at, route.first + route.count):
        step = routes.steps[index]
        if step.step_type == StepType.DRIVE and state.pending_count >= enough:
            return
        if step.step_type == StepType.SERVE:
            _release(state, routes, step.place)
        elif step.step_type != StepType.DRIVE:
            release_sortie(state, routes, index)


@shared_kernel
def ruin_truck_route(state: SearchState, routes: TruckRoutes, order: int, count: int) -> None:
    """Release about this many orders, around this one. `settle_truck_routes` must follow."""
    sortie = routes.sorties[order]
    if sortie.route == NONE:
        return
    route = routes.by_truck[sortie.route]
    touch(routes, route)
    if routes.steps[sortie.at].step_type == StepType.CARRY:
        release_sortie(state, routes, sortie.at)
        count -= 1
    if count > 0:
        _release_stops(state, routes, route, sortie.at, count)


@kernel
def settle_truck_routes(state: SearchState, routes: TruckRoutes) -> None:
    for number, route in enumerate(routes.by_truck):
        if route.is_touched:
            sweep(state, routes, number)


@kernel
def _apply(
    state: SearchState, routes: TruckRoutes, route: Route, insertion: Insertion, order: int
) -> None:
    kind = state.world.vehicles[insertion.drone].kind
    if insertion.move == TruckMove.SORTIE:
        insert_step(routes, route, insertion.until, StepType.RECOVER, order, kind)
    if insertion.move == TruckMove.NEW_TRIP:
        insert_step(
            routes, route, insertion.at, StepType.DRIVE, state.world.vehicles[route.truck].home, 0
        )
    if insertion.move == TruckMove.SORTIE or insertion.move == TruckMove.JOIN:
        insert_step(routes, route, insertion.at, StepType.CARRY, order, kind)
    else:
        insert_step(routes, route, insertion.at, StepType.SERVE, order, 0)
        insert_step(routes, route, insertion.at, StepType.DRIVE, order, 0)
    if insertion.move == TruckMove.SORTIE:
        insert_step(routes, route, insertion.at, StepType.LAUNCH, order, kind)


@kernel
def _withdraw(routes: TruckRoutes, route: Route, insertion: Insertion, order: int) -> None:
    added = (
        1 if insertion.move == TruckMove.JOIN else 3 if insertion.move == TruckMove.NEW_TRIP else 2
    )
    delete_steps(routes, route, insertion.at, added)
    if insertion.move == TruckMove.SORTIE:
        delete_steps(routes, route, insertion.until, 1)
    routes.sorties[order].route = NONE


@shared_kernel
def insert_on_truck(state: SearchState, routes: TruckRoutes, order: int, ceiling: float) -> bool:
    """Put the order in the best place that costs less than this, if there is one."""
    clear_insertions(state, _MOST_TRIES if state.skip_rate > 0 else len(state.insertions), ceiling)
    find_truck_insertions(state, routes, order)
    stale = NONE
    for insertion in state.insertions[: state.insertion_count]:
        route = routes.by_truck[insertion.vehicle]
        if stale != NONE and stale != insertion.vehicle:
            refresh(state, routes, stale)
        touch(routes, route)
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
