"""Sums up the rest of a route, so that a change before it can be priced in constant time.

A recharge fills the battery. So a change can alter the time of the next recharge and how long it
takes, but beyond it only the time at which the drone goes on.
"""

from typing import NamedTuple

from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel
from .problem import NEVER_S, Problem, row_of
from .progress import Progress, lack_wh
from .ways import DIRECT, Ways, way_at


class Remainder(NamedTuple):
    """From some point up to the next recharge, or to the depot, and then its limit on time."""

    earliest_s: float  # to be there sooner gains nothing
    latest_s: float  # to be there later adds time warp before the recharge
    span_s: float  # from a time between those two, if the battery were full at the recharge
    need_wh: float
    s_per_wh: float  # of the recharge
    limit_s: float  # beyond which the route warps more after it
    # What it has whatever comes before it
    warp_s: float
    lack_wh: float


@inline_kernel
def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline_kernel
def at_depot(problem: Problem) -> Remainder:
    return Remainder(0.0, NEVER_S, 0.0, 0.0, 0.0, problem.nodes[problem.orders].latest_s, 0.0, 0.0)


@inline_kernel
def latest_s(rest: Remainder, used_wh: float) -> float:
    """The time beyond which the route warps more. If that is before `earliest_s`, it must."""
    return min(rest.limit_s - rest.span_s - rest.s_per_wh * (used_wh + rest.need_wh), rest.latest_s)


@inline_kernel
def joined(problem: Problem, arrival: Progress, rest: Remainder) -> tuple[float, float]:
    """The time warp and the lack of energy of a whole route."""
    warp_s = max(max(arrival.time_s, rest.earliest_s) - latest_s(rest, arrival.used_wh), 0.0)
    lacking_wh = lack_wh(problem, arrival.used_wh + rest.need_wh)
    return arrival.warp_s + warp_s + rest.warp_s, arrival.lack_wh + lacking_wh + rest.lack_wh


@inline_kernel
def before_leg(ways: Ways, rest: Remainder, origin: int, end: int, index: int) -> Remainder:
    problem = ways.problem
    if index == DIRECT:
        row, column = row_of(problem, origin), row_of(problem, end)
        time_s = problem.times_s[row, column]
        return Remainder(
            rest.earliest_s - time_s,
            rest.latest_s - time_s,
            rest.span_s + time_s,
            rest.need_wh + problem.energies_wh[row, column],
            rest.s_per_wh,
            rest.limit_s,
            rest.warp_s,
            rest.lack_wh,
        )
    way = way_at(ways, index)
    limit_s = latest_s(rest, way.last_wh)
    return Remainder(
        0.0,
        NEVER_S,
        way.time_s - way.s_per_wh * way.first_wh,
        way.first_wh,
        way.s_per_wh,
        max(limit_s, rest.earliest_s),
        rest.warp_s + max(rest.earliest_s - limit_s, 0.0),
        rest.lack_wh + lack_wh(problem, way.last_wh + rest.need_wh),
    )


@inline_kernel
def before_service(problem: Problem, rest: Remainder, index: int) -> Remainder:
    node = problem.nodes[unsigned(index)]
    from_s, until_s = rest.earliest_s - node.service_s, rest.latest_s - node.service_s
    earliest_s = _clamp(from_s, node.earliest_s, node.latest_s)
    return Remainder(
        earliest_s,
        _clamp(until_s, node.earliest_s, node.latest_s),
        rest.span_s + node.service_s + _clamp(earliest_s, from_s, until_s) - earliest_s,
        rest.need_wh,
        rest.s_per_wh,
        rest.limit_s,
        rest.warp_s + max(node.earliest_s - until_s, 0.0),
        rest.lack_wh,
    )
