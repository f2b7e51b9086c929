"""Changes the course of a whole round, which moving a few orders at a time would never do.

A stretch of stops is driven backwards, or two stretches change places. The sorties within a
stretch go with it, and those that span a cut are released.
"""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import Core, add_offer, open_offers
from .editing import release_sortie, sweep
from .state import Act, Rounds, Route, road_s, touch

_SHORTEST = 3  # stops in a stretch
_LONGEST = 80  # of two that change places


@kernel
def _list_drives(rounds: Rounds, route: Route) -> int:
    """Put the drives' steps in `stops`. A round can be cut before any of them."""
    count = 0
    for at in range(route.first + 1, route.first + route.count):
        if rounds.steps[at].act == Act.DRIVE and count < len(rounds.stops):
            rounds.stops[count], count = at, count + 1
    return count


@kernel
def _link_s(core: Core, rounds: Rounds, route: Route, before: int, after: int) -> float:
    """From where the truck is before one cut, to where it goes after another."""
    origin = rounds.marks[rounds.stops[before] - 1].place
    return road_s(core.world, rounds, route, origin, rounds.steps[rounds.stops[after]].place)


@kernel
def _offer_swaps(core: Core, rounds: Rounds, route: Route, a: int, count: int) -> None:
    for b in range(a + _SHORTEST, min(a + _LONGEST, count)):
        cost = _link_s(core, rounds, route, a, b) - _link_s(core, rounds, route, b, b)
        for c in range(b + _SHORTEST, min(b + _LONGEST, count)):
            more = _link_s(core, rounds, route, c, a) + _link_s(core, rounds, route, b, c)
            more -= _link_s(core, rounds, route, c, c)
            add_offer(core, cost + more, 0, 0, b, c, 0)


@kernel
def _offer_reversals(core: Core, rounds: Rounds, route: Route, a: int, count: int) -> None:
    origin, start = rounds.marks[rounds.stops[a] - 1].place, rounds.steps[rounds.stops[a]].place
    for b in range(a + _SHORTEST, count):
        end, after = rounds.marks[rounds.stops[b] - 1].place, rounds.steps[rounds.stops[b]].place
        cost = road_s(core.world, rounds, route, origin, end) - _link_s(core, rounds, route, b, b)
        add_offer(core, cost + road_s(core.world, rounds, route, start, after), 0, 0, b, NONE, 0)


@kernel
def _copy(rounds: Rounds, start: int, end: int, to: int) -> int:
    for at in range(start, end):
        rounds.steps[to + at - start] = rounds.kept_steps[at]
    return to + end - start


@kernel
def _reverse(rounds: Rounds, a: int, b: int) -> None:
    """As if time ran backwards: each recovery becomes a launch, and each launch a recovery."""
    to, kept = rounds.stops[a], rounds.kept_steps
    for stop in range(b - 1, a - 1, -1):
        drive = rounds.stops[stop]
        to = _copy(rounds, drive, drive + 1, to)
        for at in range(rounds.stops[stop + 1] - 1, drive, -1):
            act, start, end = kept[at].act, at, at + 1
            is_whole = rounds.sorties[kept[at].place].route != NONE
            if act == Act.RECOVER and is_whole:
                start = rounds.marks[at].partner
                end = start + 1
                while kept[end].act == Act.CARRY:
                    end += 1
            if act != Act.CARRY or not is_whole:
                to = _copy(rounds, start, end, to)
            if act == Act.LAUNCH and is_whole:
                rounds.steps[to - 1].act = Act.RECOVER


@shared_kernel
def reshape(core: Core, rounds: Rounds, number: int) -> None:
    """The change from a random cut that adds least driving. The route must be untouched."""
    route = rounds.routes[number]
    count = _list_drives(rounds, route)
    a = below(core.dice, count)
    open_offers(core, 1, math.inf)
    if uniform(core.dice) < 0.5:
        _offer_swaps(core, rounds, route, a, count)
    else:
        _offer_reversals(core, rounds, route, a, count)
    if core.offer_count == 0:
        return
    touch(rounds, route)
    b, c = core.offers[0].at, core.offers[0].until
    first, second, third = rounds.stops[a], rounds.stops[b], rounds.stops[max(b, c)]
    for at in range(route.first, third):
        if rounds.steps[at].act == Act.LAUNCH:
            end = rounds.marks[at].partner
            if at < first < end or at < second < end or third < end:
                release_sortie(core, rounds, at)
    if c == NONE:
        _reverse(rounds, a, b)
    else:
        _copy(rounds, first, second, _copy(rounds, second, third, first))
    sweep(core, rounds, number)
