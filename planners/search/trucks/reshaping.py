"""Changes the course of a whole round, which moving a few orders at a time would never do.

A stretch of stops is driven backwards, or two stretches change places. The sorties within a
stretch go with it, and those that span a cut are released.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import SearchState, add_insertion, clear_insertions
from .editing import release_sortie, sweep
from .state import Route, StepType, TruckRoutes, road_s, touch

_SHORTEST = 3  # stops in a stretch
_LONGEST = 80  # of two that change places


@kernel
def _list_drives(routes: TruckRoutes, route: Route) -> int:
    """Put the drives' steps in `stops`. A round can be cut before any of them."""
    count = 0
    for at in range(route.first + 1, route.first + route.count):
        if routes.steps[at].step_type == StepType.DRIVE and count < len(routes.stops):
            routes.stops[count], count = at, count + 1
    return count


@kernel
def _link_s(
    state: SearchState, routes: TruckRoutes, route: Route, before: int, after: int
) -> float:
    """From where the truck is before one cut, to where it goes after another."""
    origin = routes.step_times[routes.stops[before] - 1].place
    return road_s(state.world, routes, route, origin, routes.steps[routes.stops[after]].place)


@kernel
def _try_swaps(state: SearchState, routes: TruckRoutes, route: Route, a: int, count: int) -> None:
    for b in range(a + _SHORTEST, min(a + _LONGEST, count)):
        cost = _link_s(state, routes, route, a, b) - _link_s(state, routes, route, b, b)
        for c in range(b + _SHORTEST, min(b + _LONGEST, count)):
            more = _link_s(state, routes, route, c, a) + _link_s(state, routes, route, b, c)
            more -= _link_s(state, routes, route, c, c)
            add_insertion(state, cost + more, 0, 0, b, c, 0)


@kernel
def _try_reversals(
    state: SearchState, routes: TruckRoutes, route: Route, a: int, count: int
) -> None:
    origin, start = (
        routes.step_times[routes.stops[a] - 1].place,
        routes.steps[routes.stops[a]].place,
    )
    for b in range(a + _SHORTEST, count):
        end, after = (
            routes.step_times[routes.stops[b] - 1].place,
            routes.steps[routes.stops[b]].place,
        )
        cost = road_s(state.world, routes, route, origin, end) - _link_s(state, routes, route, b, b)
        add_insertion(
            state, cost + road_s(state.world, routes, route, start, after), 0, 0, b, NONE, 0
        )


@kernel
def _copy(routes: TruckRoutes, start: int, end: int, to: int) -> int:
    for at in range(start, end):
        routes.steps[to + at - start] = routes.kept_steps[at]
    return to + end - start


@kernel
def _reverse(routes: TruckRoutes, a: int, b: int) -> None:
    """As if time ran backwards: each recovery becomes a launch, and each launch a recovery."""
    to, kept = routes.stops[a], routes.kept_steps
    for stop in range(b - 1, a - 1, -1):
        drive = routes.stops[stop]
        to = _copy(routes, drive, drive + 1, to)
        for at in range(routes.stops[stop + 1] - 1, drive, -1):
            step_type, start, end = kept[at].step_type, at, at + 1
            is_whole = routes.sorties[kept[at].place].route != NONE
            if step_type == StepType.RECOVER and is_whole:
                start = routes.step_times[at].partner
                end = start + 1
                while kept[end].step_type == StepType.CARRY:
                    end += 1
            if step_type != StepType.CARRY or not is_whole:
                to = _copy(routes, start, end, to)
            if step_type == StepType.LAUNCH and is_whole:
                routes.steps[to - 1].step_type = StepType.RECOVER


@shared_kernel
def reshape(state: SearchState, routes: TruckRoutes, number: int) -> None:
    """The change from a random cut that adds least driving. The route must be untouched."""
    route = routes.by_truck[number]
    count = _list_drives(routes, route)
    a = below(state.rng, count)
    clear_insertions(state, 1, math.inf)
    if uniform(state.rng) < 0.5:
        _try_swaps(state, routes, route, a, count)
    else:
        _try_reversals(state, routes, route, a, count)
    if state.insertion_count == 0:
        return
    touch(routes, route)
    b, c = state.insertions[0].at, state.insertions[0].until
    first, second, third = routes.stops[a], routes.stops[b], routes.stops[max(b, c)]
    for at in range(route.first, third):
        if routes.steps[at].step_type == StepType.LAUNCH:
            end = routes.step_times[at].partner
            if at < first < end or at < second < end or third < end:
                release_sortie(state, routes, at)
    if c == NONE:
        _reverse(routes, a, b)
    else:
        _copy(routes, first, second, _copy(routes, second, third, first))
    sweep(state, routes, number)
