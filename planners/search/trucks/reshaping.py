"""2-opt and segment exchange on a truck route, which moving a few orders would never achieve.

A segment of stops is driven backwards, or two adjacent segments change places. The sorties within a
segment go with it, and those that span a cut are removed.

A route can be cut before any drive. Cuts `a < b < c` are indices in the list of its drives. The
candidates are kept as `Insertion`s, with `b` in `at` and `c`, or NONE for a reversal, in `until`.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import SearchState, add_insertion, clear_insertions
from .editing import drop_removed_steps, remove_sortie
from .state import StepType, TruckRoute, TruckRoutes, journal_route, road_s

_SHORTEST = 3  # stops in a segment
_LONGEST = 80  # stops in each of two segments that change places


@kernel
def _list_drives(routes: TruckRoutes, route: TruckRoute) -> int:
    """Put the steps of the route's drives in `routes.stops`. Return how many there are."""
    count = 0
    for at in range(route.first + 1, route.first + route.count):
        if routes.steps[at].step_type == StepType.DRIVE and count < len(routes.stops):
            routes.stops[count] = at
            count += 1
    return count


@kernel
def _link_s(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, before: int, after: int
) -> float:
    """The driving time from the stop before cut `before` to the stop after cut `after`."""
    origin = routes.step_times[routes.stops[before] - 1].place
    return road_s(state.world, routes, route, origin, routes.steps[routes.stops[after]].place)


@kernel
def _try_swaps(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, a: int, count: int
) -> None:
    """Add a candidate for each exchange of the segments from `a` to `b` and from `b` to `c`.

    Its cost is the added driving time, but for the link at `a`, which every candidate drops.
    """
    for b in range(a + _SHORTEST, min(a + _LONGEST, count)):
        cost = _link_s(state, routes, route, a, b) - _link_s(state, routes, route, b, b)
        for c in range(b + _SHORTEST, min(b + _LONGEST, count)):
            more = _link_s(state, routes, route, c, a) + _link_s(state, routes, route, b, c)
            more -= _link_s(state, routes, route, c, c)
            add_insertion(state, cost + more, 0, 0, b, c, 0)


@kernel
def _try_reversals(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, a: int, count: int
) -> None:
    """Add a candidate for each reversal of a segment from `a` to `b`, costed like a swap."""
    origin = routes.step_times[routes.stops[a] - 1].place
    start = routes.steps[routes.stops[a]].place
    for b in range(a + _SHORTEST, count):
        end = routes.step_times[routes.stops[b] - 1].place
        after = routes.steps[routes.stops[b]].place
        cost = road_s(state.world, routes, route, origin, end) - _link_s(state, routes, route, b, b)
        cost += road_s(state.world, routes, route, start, after)
        add_insertion(state, cost, 0, 0, b, NONE, 0)


@kernel
def _copy(routes: TruckRoutes, start: int, end: int, to: int) -> int:
    """Copy the journal's steps from `start` to `end` to the step `to`. Return where they end."""
    for at in range(start, end):
        routes.steps[to + at - start] = routes.kept_steps[at]
    return to + end - start


@kernel
def _reverse(routes: TruckRoutes, a: int, b: int) -> None:
    """Reverse the stops between two cuts. Each recovery becomes a launch, and the reverse."""
    to, kept = routes.stops[a], routes.kept_steps
    for stop in range(b - 1, a - 1, -1):
        drive = routes.stops[stop]
        to = _copy(routes, drive, drive + 1, to)
        for at in range(routes.stops[stop + 1] - 1, drive, -1):
            step_type = kept[at].step_type
            start = at
            end = at + 1
            is_kept = routes.by_order[kept[at].place].route != NONE
            if step_type == StepType.RECOVER and is_kept:
                start = routes.step_times[at].partner
                end = start + 1
                while kept[end].step_type == StepType.CARRY:
                    end += 1
            if step_type != StepType.CARRY or not is_kept:
                to = _copy(routes, start, end, to)
            if step_type == StepType.LAUNCH and is_kept:
                routes.steps[to - 1].step_type = StepType.RECOVER


@shared_kernel
def reshape(state: SearchState, routes: TruckRoutes, number: int) -> None:
    """Make the reversal or the exchange from a random cut that adds the least driving.

    The route must be unchanged so far in this iteration, since its steps are copied from the
    journal.
    """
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
    journal_route(routes, route)
    b, c = state.insertions[0].at, state.insertions[0].until
    first = routes.stops[a]
    second = routes.stops[b]
    third = routes.stops[max(b, c)]
    for at in range(route.first, third):
        if routes.steps[at].step_type == StepType.LAUNCH:
            end = routes.step_times[at].partner
            if at < first < end or at < second < end or third < end:
                remove_sortie(state, routes, at)
    if c == NONE:
        _reverse(routes, a, b)
    else:
        middle = _copy(routes, second, third, first)
        _copy(routes, first, second, middle)
    drop_removed_steps(state, routes, number)
